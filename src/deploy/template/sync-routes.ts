import type { Definition } from '../../router/app/definition.js';
import { shapeOf } from '../../router/routing/template.js';
import { type GatewayRoute, planGatewayRoutes } from './gateway-routes.js';
import { HttpApi, isHttpApi } from './http-api.js';
import { nameEvent, type SamEvent, type SamFunction } from './sam-function.js';
import { type Mapping, mappingAt } from './template-syntax.js';

/** API Gateway's default quota. */
const MAX_ROUTES = 300;
/** About how many permissions, one a route, fit in the 20 KB of a function's policy. */
const MAX_PERMISSIONS = 40;
const DEFAULT_PATH = '$default';

/** Makes the function's `HttpApi` events those of the app's routes. */
export function syncRoutes(fn: SamFunction, definition: Definition): void {
  const api = new HttpApi(fn);
  const routes = routesFor(fn, api, definition);
  const authorizer = routes.some(({ isOpen }) => !isOpen) ? api.authorizer() : undefined;
  // SAM leaves OPTIONS out of the default authorizer, so every closed route names it.
  const authFor = ({ isOpen }: GatewayRoute) => (isOpen ? (api.hasDefaultAuthorizer ? 'NONE' : undefined) : authorizer);

  // Where the user has written an event for a route too, theirs stays.
  const existing = fn.events.filter(isHttpApi).sort((a, b) => Number(a.isGenerated) - Number(b.isGenerated));
  const matches = new Map(
    routes.map((route) => [route, existing.find((event) => eventKey(event) === routeKey(route))]),
  );
  const matched = new Set(matches.values());
  const stale = existing.filter((event) => !matched.has(event));
  const changes: Mapping = {};
  for (const { name, isGenerated } of stale) {
    if (isGenerated) changes[name] = undefined;
    else fn.warn(`${fn.id}'s event ${name} is not one of the app's routes. It is yours, so it was kept.`);
  }

  const taken = new Set(fn.events.map(({ name }) => name).filter((name) => !(name in changes)));
  for (const [route, event] of matches) {
    const Authorizer = authFor(route);
    if (event) {
      updateEvent(fn, event, route, Authorizer);
      continue;
    }
    const Properties = {
      ...api.link,
      Method: route.method,
      Path: route.path,
      ...(Authorizer && { Auth: { Authorizer } }),
    };
    const words = route.path === DEFAULT_PATH ? 'default' : `${route.method.toLowerCase()} ${route.path}`;
    changes[nameEvent(words, taken)] = { Type: 'HttpApi', Properties };
  }
  fn.write(['Events'], changes);
}

function routesFor(fn: SamFunction, api: HttpApi, definition: Definition): GatewayRoute[] {
  const written = [...api.foreignEvents, ...fn.events.filter((event) => isHttpApi(event) && !event.isGenerated)];
  const { routes: planned, needlesslyClosed } = planGatewayRoutes(
    definition,
    written.map(({ properties }) => String(properties.Path)),
  );
  for (const label of needlesslyClosed) {
    fn.warn(`${label} needs a token at the gateway, which cannot tell its path from that of a closed route.`);
  }
  const foreign = new Set(api.foreignEvents.map(eventKey));
  // `$default` is not ours to take on a shared API, and is not reached behind a route for any method.
  const needsEveryRoute = foreign.size > 0 || written.some((event) => eventKey(event).startsWith('ANY /'));
  const routes = planned.filter((route) => {
    const isTaken = foreign.has(routeKey(route));
    if (isTaken && !route.isImplied)
      fn.warn(`${route.method} ${route.path} leads to another function, so it was left out.`);
    return !isTaken && (!route.isImplied || needsEveryRoute);
  });

  if (foreign.size === 0) {
    // It lets the app give its own 404 and 405, and makes SAM write one permission in place of one a route.
    const isOpen = planned.every((route) => route.isOpen);
    routes.push({ method: 'ANY', path: DEFAULT_PATH, isOpen, isImplied: false });
  } else if (routes.length > MAX_PERMISSIONS) {
    fn.warn(`On a shared API, ${routes.length} routes may overflow ${fn.id}'s policy. Give the app an API of its own.`);
  }
  if (routes.length > MAX_ROUTES) {
    fn.warn(`The API has ${routes.length} routes, past API Gateway's default quota of ${MAX_ROUTES}.`);
  }
  return routes;
}

function updateEvent(fn: SamFunction, event: SamEvent, route: GatewayRoute, wanted: string | undefined): void {
  const path = ['Events', event.name, 'Properties'];
  if (event.isGenerated) fn.write(path, { Path: route.path });
  const { Authorizer } = mappingAt(event.properties, 'Auth');
  const isGuarded = Authorizer !== undefined && Authorizer !== 'NONE';
  if (!route.isOpen) {
    if (!isGuarded) fn.write([...path, 'Auth'], { Authorizer: wanted });
  } else if (!isGuarded || event.isGenerated) {
    fn.write(path, { Auth: wanted && { Authorizer: wanted } });
  } else {
    fn.warn(
      `${route.method} ${route.path} is anonymous, but your event ${event.name} has an authorizer, which was kept.`,
    );
  }
}

function routeKey({ method, path }: Pick<GatewayRoute, 'method' | 'path'>): string {
  return path.endsWith(DEFAULT_PATH)
    ? DEFAULT_PATH
    : `${method.toUpperCase()} ${shapeOf(path).replace(/(.)\/$/, '$1')}`;
}

function eventKey({ properties: { Method = 'ANY', Path = DEFAULT_PATH } }: SamEvent): string {
  return routeKey({ method: String(Method), path: String(Path) });
}
