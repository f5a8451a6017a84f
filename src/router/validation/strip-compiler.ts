import type { RouteStripper, StrippedRoute } from './strip-routes.js';

export async function checkRoutes(_routes: readonly StrippedRoute[]): Promise<void> {
  throw new Error('stripUndeclared is not available yet');
}

export async function compile(_route: StrippedRoute): Promise<RouteStripper> {
  throw new Error('stripUndeclared is not available yet');
}
