import type { Definition } from '../../router/app/definition.js';
import { type BearerTraits, JWT_BEARER } from '../../router/auth/authenticator.js';
import { type GatewayRoute, planGatewayRoutes } from './gateway-routes.js';

/** Who verifies the callers of closed routes. */
export type Judge = 'gateway' | 'app';

export const DEFAULT_ROUTE = '$default';

/** API Gateway's default quota. */
const MAX_ROUTES = 300;

export interface HttpPlan {
  /** Which of the two ways in the app needs. Both are described, since a user may have chosen the other. */
  frontDoor: 'httpApi' | 'functionUrl' | null;
  /** True if the app has an authenticator, so that a closed route works with no authorizer. */
  appVerifiesCallers: boolean;
  httpApi: HttpApiPlan;
  functionUrl: { authType: 'NONE' | 'AWS_IAM'; warnings: string[] };
}

export interface HttpApiPlan {
  /** Null if no route needs one, or if the app judges its callers. */
  authorizer: JwtAuthorizer | null;
  /** The last is `$default`. */
  routes: PlannedRoute[];
  /** What `$default` stands for, such as HEAD on a closed route. An API that cannot give us `$default` needs them. */
  impliedRoutes: PlannedRoute[];
  warnings: string[];
}

export interface JwtAuthorizer {
  type: 'jwt';
  /** Those of the app's `jwtBearer`. Without one they are null and empty, and whoever deploys must give them. */
  issuer: string | null;
  audiences: string[];
}

export interface PlannedRoute {
  routeKey: string;
  method: string;
  path: string;
  /** True if the app serves nothing closed through it. */
  isOpen: boolean;
  hasAuthorizer: boolean;
}

export function planHttp(
  definition: Definition,
  { streams, authorizer }: { streams: boolean; authorizer: Judge | undefined },
): HttpPlan {
  const { table, healthRoutes, eventSources, authenticators } = definition;
  const appVerifiesCallers = authenticators.length > 0;
  if (authorizer === 'app' && !appVerifiesCallers) {
    throw new Error('--authorizer app needs an app that verifies its callers, with app.auth.use(...)');
  }
  // A function that only reads a queue should not get a public address for its health endpoints' sake.
  const hasOwnRoutes = table.routes.length > healthRoutes.size || eventSources.length === 0;
  return {
    frontDoor: streams ? 'functionUrl' : hasOwnRoutes ? 'httpApi' : null,
    appVerifiesCallers,
    httpApi: planHttpApi(definition, authorizerFor(definition, authorizer)),
    functionUrl: planFunctionUrl(definition, authorizer),
  };
}

/** A JWT authorizer refuses every other credential, so an app gets one only if it would take no other. */
function authorizerFor({ authenticators }: Definition, judge: Judge | undefined): JwtAuthorizer | null {
  const kinds = authenticators.map((authenticator) => (authenticator as { [JWT_BEARER]?: BearerTraits })[JWT_BEARER]);
  const issuer = kinds[0]?.issuer ?? null;
  const gatewayCouldVerify = (kind: BearerTraits | undefined) =>
    kind?.issuer === issuer &&
    kind.issuer.startsWith('https://') &&
    kind.readsAuthorizationHeader &&
    kind.algorithms.every((algorithm) => algorithm.startsWith('RS'));
  if (judge === 'app' || (judge === undefined && !kinds.every(gatewayCouldVerify))) return null;
  const audiences = kinds.flatMap((kind) => (kind?.issuer === issuer ? kind.audiences : []));
  return { type: 'jwt', issuer, audiences: [...new Set(audiences)] };
}

function planHttpApi(definition: Definition, wanted: JwtAuthorizer | null): HttpApiPlan {
  const { routes: all, needlesslyClosed } = planGatewayRoutes(definition);
  const isAllOpen = all.every(({ isOpen }) => isOpen);
  const authorizer = isAllOpen ? null : wanted;
  const toRoute = ({ method, path, isOpen }: Omit<GatewayRoute, 'isImplied'>): PlannedRoute => ({
    routeKey: path === DEFAULT_ROUTE ? path : `${method} ${path}`,
    method,
    path,
    isOpen,
    hasAuthorizer: !isOpen && authorizer !== null,
  });
  // `$default` lets the app give its own 404 and 405, and makes SAM write one permission in place of one a route.
  const fallback = { method: 'ANY', path: DEFAULT_ROUTE, isOpen: isAllOpen };
  const routes = [...all.filter(({ isImplied }) => !isImplied), fallback].map(toRoute);

  const warnings = (authorizer ? needlesslyClosed : []).map(
    (label) => `${label} needs a token at the gateway, which cannot tell its path from that of a closed route.`,
  );
  const [optional, ...others] = definition.table.routes.filter((route) => route.resolveAccess().optionalToken);
  if (optional && definition.authenticators.length === 0) {
    const which = `${optional.method} ${optional.template}${others.length > 0 ? ` and ${others.length} more` : ''}`;
    warnings.push(`The optional token of ${which} is never seen: an open route has no authorizer. Add jwtBearer.`);
  }
  if (routes.some(({ path }) => path === '/ping')) {
    warnings.push('API Gateway answers /ping itself, so that route may never be called. Give it another path.');
  }
  if (routes.length > MAX_ROUTES) {
    warnings.push(`The API has ${routes.length} routes, past API Gateway's default quota of ${MAX_ROUTES}.`);
  }
  return { authorizer, routes, impliedRoutes: all.filter(({ isImplied }) => isImplied).map(toRoute), warnings };
}

/** A Function URL has no JWT authorizer: the app must verify its callers, or else IAM must. */
function planFunctionUrl({ table, authenticators }: Definition, judge: Judge | undefined): HttpPlan['functionUrl'] {
  if (judge === 'gateway') return { authType: 'AWS_IAM', warnings: [] };
  if (authenticators.length > 0 || table.routes.every((route) => route.resolveAccess().anonymous)) {
    return { authType: 'NONE', warnings: [] };
  }
  const warning =
    'The handler streams, so it has a Function URL, which takes signed AWS requests only. ' +
    'To take tokens, verify them with app.auth.use(jwtBearer(...)).';
  return { authType: 'AWS_IAM', warnings: [warning] };
}
