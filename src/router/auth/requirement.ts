import type { ClaimValue, Principal } from './principal.js';

/** Only `true` passes. */
export type Assertion<Context> = (user: Principal, context: Context) => boolean | Promise<boolean>;

/** Kept as data, so that the route table and the generated spec can say who may call a route. */
export type Requirement<Context = never> =
  | { kind: 'role'; roles: string[] }
  | { kind: 'claim'; type: string; values: ClaimValue[] }
  | { kind: 'assertion'; test: Assertion<Context> };

const isName = (value: unknown) => typeof value === 'string' && value !== '';

/** `owner` names the route or policy in an error. */
export function roleRequirement(owner: string, roles: string[]): Requirement<unknown> {
  if (roles.length === 0 || !roles.every(isName)) throw new TypeError(`${owner}: requireRole needs role names`);
  return { kind: 'role', roles };
}

export function claimRequirement(owner: string, type: string, values: ClaimValue[]): Requirement<unknown> {
  // An unset environment variable must not become a requirement for the text "undefined".
  const isValue = (value: unknown) => isName(value) || typeof value === 'number' || typeof value === 'boolean';
  if (!isName(type) || !values.every(isValue)) {
    throw new TypeError(`${owner}: requireClaim needs a claim name, and values that are not empty`);
  }
  return { kind: 'claim', type, values };
}

/** Synchronous unless there is an assertion. Those run last, in order, and only if all else holds. */
export function satisfies<Context>(
  requirements: readonly Requirement<Context>[],
  user: Principal,
  context: Context,
): boolean | Promise<boolean> {
  let hasAssertion = false;
  for (const requirement of requirements) {
    if (requirement.kind === 'assertion') hasAssertion = true;
    else if (requirement.kind === 'role') {
      if (!user.hasRole(...requirement.roles)) return false;
    } else if (!user.hasClaim(requirement.type, ...requirement.values)) return false;
  }
  return hasAssertion ? passesAssertions(requirements, user, context) : true;
}

async function passesAssertions<Context>(
  requirements: readonly Requirement<Context>[],
  user: Principal,
  context: Context,
): Promise<boolean> {
  for (const requirement of requirements) {
    if (requirement.kind === 'assertion' && (await requirement.test(user, context)) !== true) return false;
  }
  return true;
}
