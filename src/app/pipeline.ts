import { authorize } from '../auth/access.js';
import { authenticate, isRefusal } from '../auth/authenticator.js';
import { HttpError, RouteNotFoundError } from '../http/errors.js';
import type { RequestPath } from '../http/path.js';
import { toResponse } from '../http/response.js';
import { HttpResult } from '../http/result.js';
import { Command } from '../mediator/command.js';
import { HTTP_METHODS, type Route } from '../routing/route.js';
import { responseFault } from '../validation/response-validator.js';
import type { RequestContext } from './context.js';
import type { Definition } from './definition.js';
import { resultForError } from './error-mapping.js';
import type { HttpInvocation } from './http-invocation.js';
import { toResult, withRouteDefaults } from './route-result.js';

/** From a request to its result. It never rejects: what is thrown becomes a result too. */
export function runPipeline(app: Definition, ctx: HttpInvocation): Promise<HttpResult> {
  // A preflight carries no credentials, so it must not meet middleware that asks for them.
  if (app.settings.cors?.isPreflight(ctx.method, ctx.rawHeaders)) return answerPreflight(app, ctx);
  if (app.authenticators.length > 0) return signIn(app, ctx).then(() => runMiddleware(app, ctx, 0));
  return runMiddleware(app, ctx, 0);
}

/** Awaits only what is a promise: each `await` is a good part of a warm request's time. */
async function runRoute(app: Definition, ctx: HttpInvocation): Promise<HttpResult> {
  try {
    const path = ctx.admit();
    const match = app.table.find(ctx.method, path);
    if (!match) throw noRoute(app, path);
    const { route } = match;
    const resolved = route.resolve();
    ctx.route = route.template;
    ctx.pathParameters = match.parameters;

    if (ctx.signInFailure) reportSignInFailure(ctx.signInFailure.error, resolved.access.anonymous, ctx);
    const verdict = resolved.access.anonymous ? undefined : authorize(resolved.access, ctx.user, ctx);
    if (verdict) await verdict;

    if (resolved.validator) ctx.accept(await resolved.validator.validate(ctx));

    let value = route.factory(ctx);
    if (isThenable(value)) value = await value;
    if (value instanceof Command) value = app.dispatcher.dispatch(value, ctx);
    if (isThenable(value)) value = await value;

    const result = withRouteDefaults(ctx.track(toResult(value, resolved.successStatus)), resolved, route.schemas, ctx);
    if (app.settings.validateResponses) await checkResponse(app, route, result);
    return result;
  } catch (error) {
    return resultForError(error, app.errorHooks, ctx);
  }
}

function runMiddleware(app: Definition, ctx: HttpInvocation, index: number): Promise<HttpResult> {
  const middleware = app.middleware[index];
  if (!middleware) return runRoute(app, ctx);
  let inner: Promise<HttpResult> | undefined;
  const next = () => {
    if (inner) throw new Error('A middleware called next() twice');
    inner = runMiddleware(app, ctx, index + 1);
    return inner;
  };
  return (async () => {
    try {
      const value = await middleware(ctx, next);
      if (value !== undefined) return ctx.track(toResult(value));
      if (!inner) throw new Error('A middleware neither called next() nor gave a result');
      return await inner;
    } catch (error) {
      return resultForError(error, app.errorHooks, ctx);
    }
  })();
}

async function answerPreflight(app: Definition, ctx: HttpInvocation): Promise<HttpResult> {
  try {
    const methods = app.table.methodsFor(ctx.admit());
    // With no route it passes too, so that the page can read the 404 of the request that follows.
    const asked = HTTP_METHODS.filter((method) => method === ctx.rawHeaders['access-control-request-method']);
    return new HttpResult(
      204,
      undefined,
      app.settings.cors?.preflightHeaders(ctx.rawHeaders, methods.length > 0 ? methods : asked),
    );
  } catch (error) {
    return resultForError(error, app.errorHooks, ctx);
  }
}

function noRoute(app: Definition, path: RequestPath): HttpError {
  const allow = app.table.methodsFor(path).join(', ');
  return allow ? new HttpError(405, `This path allows ${allow}`, { headers: { allow } }) : new RouteNotFoundError();
}

/** Before middleware, which so sees the same caller on every source. A failure waits until the route is known. */
async function signIn(app: Definition, ctx: HttpInvocation): Promise<void> {
  const literal = app.table.literal('GET', ctx.path);
  if (literal && app.healthRoutes.has(literal)) return;
  try {
    ctx.signIn(await authenticate(app.authenticators, ctx.user, ctx));
  } catch (error) {
    ctx.signInFailure = { error };
  }
}

/** An open route stays open to a caller whose token is stale or cannot be checked, as an anonymous one. */
function reportSignInFailure(error: unknown, isOpen: boolean, ctx: HttpInvocation): void {
  if (!isOpen) throw error;
  if (!isRefusal(error)) ctx.log.warn('The caller could not be verified, and is served as anonymous', error);
}

async function checkResponse(app: Definition, route: Route<RequestContext>, result: HttpResult): Promise<void> {
  const fault = route.schemas && (await responseFault(route.schemas, result, toResponse(result, app.settings)));
  if (fault) throw new Error(`${route.label} gave a response that does not match its schema: ${fault}`);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
