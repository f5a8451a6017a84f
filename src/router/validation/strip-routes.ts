import type { ResolvedErrorFormat } from '../http/error-body.js';
import { HttpResult } from '../http/result.js';
import type { ValidInput } from './request-validator.js';
import type { RouteSchemas } from './route-schemas.js';
import type { Schema } from './schema.js';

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

/** The app's own error format, planned as if it were a route. The method and template only name it in messages. */
export const errorsAsRoute = ({ schema }: ResolvedErrorFormat): StrippedRoute => ({
  method: 'the',
  template: 'errors option',
  schemas: schema ? { responses: { default: schema as Schema } } : undefined,
});

/** Also has `errors` strip its bodies from now on. Rejects if there is a schema whose fields cannot be known. */
export async function startStripping(routes: readonly StrippedRoute[], errors: ResolvedErrorFormat): Promise<void> {
  await (await import('./strip-compiler.js')).checkRoutes(routes);
  if (!errors.schema) return;
  const { body, mediaType } = errors;
  const stripper = await stripperOf(errorsAsRoute(errors));
  errors.body = (details) => {
    const stripped = stripper.response(new HttpResult(details.status, body(details), { 'content-type': mediaType }));
    if (stripped instanceof HttpResult) return stripped.body;
    throw new TypeError('stripUndeclared cannot wait for an error body that is a stream');
  };
}

export function stripperOf(route: StrippedRoute): Promise<RouteStripper> {
  const stripper = strippers.get(route) ?? import('./strip-compiler.js').then(({ compile }) => compile(route));
  strippers.set(route, stripper);
  return stripper;
}
