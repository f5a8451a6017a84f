import type { RequestContext } from '../../router/app/context.js';
import { SCOPE_CLAIMS } from '../../router/auth/claims.js';
import type { ClaimValue, Principal } from '../../router/auth/principal.js';
import type { Implementable } from '../../router/routing/operation.js';
import type { Route } from '../../router/routing/route.js';
import { isRecord, type JsonObject } from '../../util/record.js';

type Secured = Pick<Implementable, 'security'> & { readonly 'x-authorization'?: unknown };
type Schemes = Readonly<Record<string, JsonObject>>;
type Refuse = (fault: string) => never;

/** Marks the requirements that stand for an operation's `security`, which a generated spec shows as it was written. */
export const FROM_SECURITY = Symbol.for('routewright.fromSecurity');

/** The mark's value says in words what the requirement asks. */
export type Marked = { [FROM_SECURITY]?: string };

/** Has a route ask of its callers what the operation does. Throws for what the router cannot check. */
export function enforceSecurity(route: Route<RequestContext>, operation: Secured, schemes: Schemes): void {
  const { security, 'x-authorization': authorization } = operation;
  const refuse: Refuse = (fault) => {
    throw new Error(`${route.label} cannot be implemented: ${fault}`);
  };
  const alternatives = security?.map((alternative) => Object.entries(alternative));
  const credentials = alternatives?.filter(({ length }) => length > 0) ?? [];

  if (alternatives && (alternatives.length === 0 || credentials.length < alternatives.length)) {
    if (authorization !== undefined) refuse('its security lets anyone call, but it has an x-authorization');
    route.allowAnonymous({ optionalToken: credentials.length > 0 });
    return;
  }
  const joint = credentials.find(({ length }) => length > 1);
  if (joint) {
    refuse(
      `its security needs ${joint.map(([name]) => name).join(' and ')} together, and the router verifies one ` +
        'credential. If something else checks the rest, implement { ...operation, security: [...] } with the one left.',
    );
  }
  if (alternatives) requireScopes(route.requireAuthorization(), credentials.flat(), schemes);
  if (authorization !== undefined) requireAuthorization(route, authorization, refuse);
}

const isTokenScheme = ({ type, scheme }: JsonObject = {}) =>
  type === 'oauth2' || type === 'openIdConnect' || /^bearer$/i.test(String(scheme));

function requireScopes(
  route: Route<RequestContext>,
  alternatives: [scheme: string, scopes: readonly string[]][],
  schemes: Schemes,
): void {
  const scoped = alternatives.map(([, scopes]) => scopes).filter(({ length }) => length > 0);
  const unscoped = alternatives.filter(([, scopes]) => scopes.length === 0);
  if (scoped.length === 0 || unscoped.some(([name]) => isTokenScheme(schemes[name]))) return;

  const phrases = alternatives.map(([name, scopes]) => (scopes.length > 0 ? `scope ${scopes.join(' and ')}` : name));
  const mark: Marked = { [FROM_SECURITY]: phrases.join(', or ') };
  if (alternatives.length === 1) {
    for (const scope of scoped.flat()) route.require({ kind: 'claim', type: 'scope', values: [scope], ...mark });
    return;
  }
  // A key or a password may need no scopes, but that must not excuse a token which lacks them.
  const test = (user: Principal, { headers }: RequestContext) =>
    scoped.some((scopes) => scopes.every((scope) => user.hasClaim('scope', scope))) ||
    (unscoped.length > 0 && !hasToken(user, headers.authorization));
  route.require({ kind: 'assertion', test, ...mark });
}

const hasToken = (user: Principal, authorization = '') =>
  /^bearer\b/i.test(authorization) || SCOPE_CLAIMS.some((claim) => user.hasClaim(claim));

/** Reads the extension as the generated spec writes it. */
function requireAuthorization(route: Route<RequestContext>, written: unknown, refuse: Refuse): void {
  const malformed: () => never = () =>
    refuse(
      `x-authorization takes policies, and requires with role, claim or assertion, not ${JSON.stringify(written)}`,
    );
  const hasOnly = (value: JsonObject, ...keys: string[]) => Object.keys(value).every((key) => keys.includes(key));
  if (!isRecord(written) || !hasOnly(written, 'policies', 'requires')) malformed();
  const { policies = [], requires = [] } = written;
  if (!Array.isArray(policies) || !Array.isArray(requires)) malformed();

  route.requireAuthorization(...policies);
  for (const entry of requires) {
    if (!isRecord(entry)) malformed();
    const { role, claim, values = [], assertion } = entry;
    if (role !== undefined && hasOnly(entry, 'role')) route.requireRole(...([role].flat() as string[]));
    else if (typeof claim === 'string' && hasOnly(entry, 'claim', 'values')) {
      route.requireClaim(claim, ...([values].flat() as ClaimValue[]));
    } else if (assertion !== true || !hasOnly(entry, 'assertion')) malformed();
  }
  const assertions = requires.filter(({ assertion }) => assertion).length;
  if (assertions === 0) return;
  route.checkAtStart(() => {
    const held = route
      .resolveAccess()
      .requirements.filter((each) => each.kind === 'assertion' && !(FROM_SECURITY in each));
    if (held.length >= assertions) return;
    refuse('its x-authorization has an assertion that none of its policies makes. Add one with requireAssertion.');
  });
}
