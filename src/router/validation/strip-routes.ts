import type { HttpResult } from '../http/result.js';
import type { ValidInput } from './request-validator.js';
import type { RouteSchemas } from './route-schemas.js';

export interface StrippedRoute {
  readonly method: string;
  readonly template: string;
  readonly schemas: RouteSchemas | undefined;
  /** Set by `routes.implement`. */
  readonly isImplemented?: true;
}

/** Does the work of `stripUndeclared` for one route. What it is given is never changed. */
export interface RouteStripper {
  request(input: ValidInput, contentType: string | undefined): ValidInput;
  /** A promise only for a stream of JSON, which has to be read first. */
  response(result: HttpResult): HttpResult | Promise<HttpResult>;
}

const strippers = new WeakMap<StrippedRoute, Promise<RouteStripper>>();

/** Rejects if a route has a schema whose fields cannot be known. */
export async function startStripping(routes: readonly StrippedRoute[]): Promise<void> {
  await (await import('./strip-compiler.js')).checkRoutes(routes);
}

export function stripperOf(route: StrippedRoute): Promise<RouteStripper> {
  const stripper = strippers.get(route) ?? import('./strip-compiler.js').then(({ compile }) => compile(route));
  strippers.set(route, stripper);
  return stripper;
}
