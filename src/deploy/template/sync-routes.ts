import { shapeOf } from '../../router/routing/template.js';
import { DEFAULT_ROUTE, type HttpApiPlan, type HttpPlan, type Judge, type PlannedRoute } from '../plan/http.js';
import { PathWriter, patternOf } from '../plan/path-pattern.js';
import { authorizerOf, HttpApi, isHttpApi, NO_AUTHORIZER } from './http-api.js';
import { nameEvent, type SamEvent, type SamFunction } from './sam-function.js';
import type { Mapping } from './template-syntax.js';

/** About how many permissions, one a route, fit in the 20 KB of a function's policy. */
const MAX_PERMISSIONS = 40;

type Matches = ReadonlyMap<PlannedRoute, SamEvent | undefined>;

/** Makes the function's `HttpApi` events those of the app's routes. */
export function syncRoutes(fn: SamFunction, http: HttpPlan, judge: Judge | undefined): void {
  const api = new HttpApi(fn);
  for (const warning of http.httpApi.warnings) fn.warn(warning);
  // Where the user has written an event for a route too, theirs stays.
  const existing = fn.events.filter(isHttpApi).sort((a, b) => Number(a.isGenerated) - Number(b.isGenerated));
  const matches: Matches = new Map(
    routesFor(fn, api, http.httpApi).map((route) => [
      route,
      existing.find((event) => eventKey(event) === routeKey(route)),
    ]),
  );
  const guard = guardOfClosedRoutes(fn, api, http.httpApi, matches, judge);
  // Before our authorizer may go, after which its name would look like one of the user's.
  const chosen = [...matches].flatMap(([route, event]) =>
    event && isUsersChoice(event, route, api, judge) ? event : [],
  );
  if (guard === undefined && [...matches.keys()].some(({ isOpen }) => !isOpen)) api.removeOurAuthorizer();
  const unguarded = api.defaultAuthorizer === undefined ? undefined : NO_AUTHORIZER;

  const matched = new Set(matches.values());
  const changes: Mapping = {};
  for (const { name, isGenerated } of existing.filter((event) => !matched.has(event))) {
    if (isGenerated) changes[name] = undefined;
    else fn.warn(`${fn.id}'s event ${name} is not one of the app's routes. It is yours, so it was kept.`);
  }

  const taken = new Set(fn.events.map(({ name }) => name).filter((name) => !(name in changes)));
  for (const [route, event] of matches) {
    // SAM leaves OPTIONS out of the default authorizer, so every closed route names it.
    const Authorizer = (route.isOpen ? undefined : guard) ?? unguarded;
    if (event?.isGenerated) fn.write(['Events', event.name, 'Properties'], { Path: route.path });
    if (event && chosen.includes(event)) warnOfChoice(fn, event, route, { http, api, judge });
    else if (event) setAuthorizer(fn, event, Authorizer);
    else {
      const { method: Method, path: Path } = route;
      const Properties = { ...api.link, Method, Path, ...(Authorizer && { Auth: { Authorizer } }) };
      const words = Path === DEFAULT_ROUTE ? 'default' : `${Method.toLowerCase()} ${Path}`;
      changes[nameEvent(words, taken)] = { Type: 'HttpApi', Properties };
    }
  }
  fn.write(['Events'], changes);
}

function routesFor(fn: SamFunction, api: HttpApi, plan: HttpApiPlan): PlannedRoute[] {
  const written = [...api.foreignEvents, ...fn.events.filter((event) => isHttpApi(event) && !event.isGenerated)];
  const foreign = new Set(api.foreignEvents.map(eventKey));
  // `$default` is not ours to take on a shared API, and is not reached behind a route for any method.
  const needsEveryRoute = foreign.size > 0 || written.some((event) => eventKey(event).startsWith('ANY /'));
  const wanted = [...plan.routes, ...(needsEveryRoute ? plan.impliedRoutes : [])];
  const routes = wanted.filter((route) => {
    if (route.path === DEFAULT_ROUTE) return foreign.size === 0;
    const isTaken = foreign.has(routeKey(route));
    if (isTaken && plan.routes.includes(route))
      fn.warn(`${route.routeKey} leads to another function, so it was left out.`);
    return !isTaken;
  });
  if (foreign.size > 0 && routes.length > MAX_PERMISSIONS) {
    fn.warn(`On a shared API, ${routes.length} routes may overflow ${fn.id}'s policy. Give the app an API of its own.`);
  }
  // A variable takes its name from the paths that the API has already.
  const paths = new PathWriter([
    ...written.map(({ properties }) => String(properties.Path)),
    ...wanted.map(({ path }) => path),
  ]);
  return routes.map((route) =>
    route.path === DEFAULT_ROUTE ? route : { ...route, path: paths.write(patternOf(route.path)) },
  );
}

/** The name of their authorizer, or undefined if the app is to judge their callers. */
function guardOfClosedRoutes(
  fn: SamFunction,
  api: HttpApi,
  plan: HttpApiPlan,
  matches: Matches,
  judge: Judge | undefined,
) {
  if (plan.authorizer) return api.authorizer(plan.authorizer);
  const closed = [...matches].filter(([{ isOpen }]) => !isOpen).map(([, event]) => event);
  if (closed.length === 0) return undefined;

  // An authorizer that the user set up may be how some callers get in, so only their own word takes it away.
  const own = fn.events.filter((event) => isHttpApi(event) && !event.isGenerated);
  const catchAlls = own.filter((event) => /^(ANY |\$default)/.test(eventKey(event)));
  const saysNone = [...catchAlls, ...own.filter((event) => closed.includes(event))]
    .map(authorizerOf)
    .includes(NO_AUTHORIZER);
  const inUse = closed.map((event) => (event?.isGenerated ? authorizerOf(event) : undefined));
  const users = [api.defaultAuthorizer, ...inUse, ...catchAlls.map(authorizerOf)].find(
    (name) => name && name !== NO_AUTHORIZER && !api.isOurs(name),
  );
  const isLeftToApp = inUse.includes(NO_AUTHORIZER) && !inUse.includes(users);
  if (users === undefined || judge === 'app' || saysNone || isLeftToApp) return undefined;
  fn.warn(
    `The closed routes keep your authorizer ${users}, which refuses callers before the app's own authenticators see ` +
      'them. Build with --authorizer app to let the app judge, or with --authorizer gateway if that is what you want.',
  );
  return users;
}

/** Whatever an event of the user's says of its authorizer stands, and so does another authorizer on one of ours. */
function isUsersChoice(event: SamEvent, route: PlannedRoute, api: HttpApi, judge: Judge | undefined): boolean {
  const name = authorizerOf(event);
  if (name === undefined) return false;
  if (!event.isGenerated) return true;
  return !route.isOpen && name !== NO_AUTHORIZER && !api.isOurs(name) && judge !== 'app';
}

function warnOfChoice(
  fn: SamFunction,
  event: SamEvent,
  { routeKey, isOpen }: PlannedRoute,
  { http, api, judge }: { http: HttpPlan; api: HttpApi; judge: Judge | undefined },
): void {
  const name = authorizerOf(event);
  const kept = `your event ${event.name} has the authorizer ${name}, which was kept`;
  if (name === NO_AUTHORIZER) {
    if (!isOpen && !http.appVerifiesCallers) {
      fn.warn(`${routeKey} will answer 401 to everyone: the app verifies no callers itself, and ${kept}.`);
    }
    if (api.defaultAuthorizer === undefined) {
      fn.warn(`SAM takes the authorizer NONE only beside a DefaultAuthorizer. Remove Auth from ${event.name}.`);
    }
  } else if (isOpen) fn.warn(`${routeKey} is anonymous, but ${kept}.`);
  else if (!http.httpApi.authorizer && !event.isGenerated && judge !== 'gateway') {
    fn.warn(`${routeKey} refuses callers before the app's own authenticators see them: ${kept}.`);
  }
}

function setAuthorizer(fn: SamFunction, event: SamEvent, Authorizer: string | undefined): void {
  const path = ['Events', event.name, 'Properties'];
  // Scopes that the user added go only when the authorizer does.
  if (Authorizer !== undefined && Authorizer !== NO_AUTHORIZER) fn.write([...path, 'Auth'], { Authorizer });
  else fn.write(path, { Auth: Authorizer && { Authorizer } });
}

function routeKey({ method, path }: Pick<PlannedRoute, 'method' | 'path'>): string {
  return path.endsWith(DEFAULT_ROUTE)
    ? DEFAULT_ROUTE
    : `${method.toUpperCase()} ${shapeOf(path).replace(/(.)\/$/, '$1')}`;
}

function eventKey({ properties: { Method = 'ANY', Path = DEFAULT_ROUTE } }: SamEvent): string {
  return routeKey({ method: String(Method), path: String(Path) });
}
