import type { Drift, PairedRoute } from '../../src/lint/drift/pair-routes.js';
import type { Operation } from '../../src/spec/document/operations.js';

type DocumentedRoute = PairedRoute & { operation: Operation };

/** The routes that have an operation. None without `--routes`. */
export function documentedRoutes(drift: Drift | undefined): DocumentedRoute[] {
  return drift?.routes.filter((route): route is DocumentedRoute => route.operation !== undefined) ?? [];
}

/** `GET /items (app.ts:12)`, for a message. */
export function nameOfRoute({ method, template, place }: PairedRoute): string {
  return `${method.toUpperCase()} ${template} (${place.file}:${place.line})`;
}

export const requireSchemasOption = {
  description: 'Whether a route with no schema for a part of the request differs from a spec that describes that part.',
  schema: { type: 'boolean' },
  default: false,
};
