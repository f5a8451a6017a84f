export type { HandlerContext, RequestContext } from './app/context.js';
export { type App, type Auth, type Behavior, createApp, type Mediator } from './app/create-app.js';
export type { ErrorHook, Middleware } from './app/definition.js';
export type { HealthCheck, HealthChecks } from './app/health.js';
export type { AppOptions } from './app/options.js';
export type { RouteGroup, Routes } from './app/route-types.js';
export { streamHandler } from './app/stream-handler.js';
export type { Authenticator } from './auth/authenticator.js';
export type { Claims } from './auth/claims.js';
export type { Principal } from './auth/principal.js';
export type { Codec } from './http/codec.js';
export {
  ConflictError,
  ForbiddenError,
  HttpError,
  NotFoundError,
  UnauthorizedError,
  ValidationError,
  type ValidationIssue,
} from './http/errors.js';
export type { HttpResult } from './http/result.js';
export { Results } from './http/results.js';
export type { LambdaContext } from './lambda/lambda-context.js';
export type { Logger } from './logging/logger.js';
export { Command } from './mediator/command.js';
export type { DeclarationBuilder } from './routing/declaration.js';
export type { RouteBuilder } from './routing/route.js';
export { type Configuration, configuration } from './services/configuration.js';
export { type Outcome, type Service, scoped, singleton } from './services/service.js';
export type { Infer } from './validation/infer.js';
