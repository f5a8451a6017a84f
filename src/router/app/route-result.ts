import { negotiate } from '../../util/media-type.js';
import { HttpError } from '../http/errors.js';
import { addVary } from '../http/headers.js';
import { HttpResult } from '../http/result.js';
import { Command } from '../mediator/command.js';
import type { ResolvedRoute } from '../routing/route.js';
import { declaredResponse, isContent, type RouteSchemas } from '../validation/route-schemas.js';
import type { HttpInvocation } from './http-invocation.js';

export function toResult(value: unknown, successStatus?: number): HttpResult {
  const result =
    value instanceof HttpResult ? value : new HttpResult(successStatus ?? (value === undefined ? 204 : 200), value);
  const { body } = result;
  // An error that was returned is answered as if thrown: as JSON it would leak its fields, and never be logged.
  if (body instanceof Error && (result !== value || !(body instanceof HttpError))) throw body;
  const first = Array.isArray(body) ? body[0] : body;
  if (first instanceof Command) {
    throw new TypeError(
      `A result holds a ${first.constructor.name} that was never sent; await ctx.send(command) first`,
    );
  }
  return result;
}

/** Adds the route's headers and media type to a result, under those that the result sets itself. */
export function withRouteDefaults(
  result: HttpResult,
  route: ResolvedRoute,
  schemas: RouteSchemas | undefined,
  ctx: HttpInvocation,
): HttpResult {
  let completed = result;
  for (const name in route.headers) {
    if (!(name in result.headers)) completed = completed.withHeader(name, route.headers[name] as string);
  }
  if (result.body === undefined || 'content-type' in completed.headers) return completed;

  const offers = offeredTypes(result.status, route, schemas);
  if (offers.length === 0) return completed;
  const headers = { ...completed.headers };
  if (offers.length > 1) addVary(headers, 'Accept');
  headers['content-type'] = (offers.length > 1 ? negotiate(ctx.rawHeaders.accept, offers) : offers[0]) as string;
  return new HttpResult(completed.status, completed.body, headers, completed.cookies);
}

function offeredTypes(status: number, route: ResolvedRoute, schemas: RouteSchemas | undefined): readonly string[] {
  const declared = schemas?.responses && declaredResponse(schemas, status);
  if (isContent(declared)) return Object.keys(declared.content).filter((type) => !type.includes('*'));
  return status < 300 ? route.produces : [];
}
