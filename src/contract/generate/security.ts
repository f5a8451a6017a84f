import type { Access } from '../../router/auth/access.js';
import { SCOPE_CLAIMS } from '../../router/auth/claims.js';
import type { Requirement } from '../../router/auth/policies.js';
import type { JsonObject } from '../../util/record.js';
import type { Origin } from '../implement/define-operations.js';
import { FROM_SECURITY, type Marked } from '../implement/enforce-security.js';

/** Prefixed for the same reason as the error components. */
export const DEFAULT_SCHEMES = { RoutewrightBearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } };

const MAX_SCOPE_SETS = 16;

/** One requirement for each scheme and each set of scopes that would do. `written` is an implemented operation's. */
export function describeSecurity(
  { anonymous, optionalToken, requirements }: Access,
  schemes: readonly string[],
  written: Origin['security'] = [],
): JsonObject[] {
  if (anonymous && !optionalToken) return [];
  const named = written.flatMap((alternative) => Object.entries(alternative));
  const credentials = named.length > 0 ? named : schemes.map((scheme) => [scheme, []] as const);
  const alternatives = credentials.flatMap(([scheme, own]) =>
    scopeSets(beyondSecurity(requirements), own).map((scopes) => ({ [scheme]: scopes })),
  );
  return anonymous ? [{}, ...alternatives] : alternatives;
}

/** Without those that an implemented operation's `security` says already. */
export const beyondSecurity = (requirements: readonly Requirement[]): Requirement[] =>
  requirements.filter((requirement) => !(FROM_SECURITY in requirement));

/** A policy is all of several choices, and OpenAPI wants a choice of several sets. */
function scopeSets(requirements: readonly Requirement[], needed: readonly string[]): string[][] {
  const choices = requirements
    .flatMap((each) => (each.kind === 'claim' && SCOPE_CLAIMS.includes(each.type) ? [each.values.map(String)] : []))
    .filter(({ length }) => length > 0)
    .sort((a, b) => a.length - b.length);
  let sets: string[][] = [[...needed]];
  for (const choice of choices) {
    const grown = sets.flatMap((set) =>
      choice.some((scope) => set.includes(scope)) ? [set] : choice.map((scope) => [...set, scope]),
    );
    // `x-authorization` still has them all.
    if (grown.length > MAX_SCOPE_SETS) break;
    sets = grown;
  }
  return sets;
}

/** All that a caller needs, of which `security` can hold only the scopes. */
export function authorizationExtension({ policies, ...access }: Access): JsonObject | undefined {
  const requirements = beyondSecurity(access.requirements);
  if (policies.length === 0 && requirements.length === 0) return undefined;
  const allOf = requirements.map((requirement) => {
    if (requirement.kind === 'role') return { role: requirement.roles };
    return requirement.kind === 'claim' ? { claim: requirement.type, values: requirement.values } : { assertion: true };
  });
  // A spec that names a policy also lists what the policy requires. Two assertions may well differ.
  const distinct = new Map(allOf.map((each, index) => ['assertion' in each ? index : JSON.stringify(each), each]));
  return { policies: policies.length > 0 ? policies : undefined, requires: [...distinct.values()] };
}

/** Such as "role editor or admin" and "scope items:write". */
export function requirementPhrases(requirements: readonly Requirement[], quote: (name: string) => string): string[] {
  const either = (values: readonly unknown[]) => values.map((value) => quote(String(value))).join(' or ');
  const phrases = requirements.map((requirement) => {
    if (requirement.kind === 'assertion') return (requirement as Marked)[FROM_SECURITY] ?? 'a custom check';
    if (requirement.kind === 'role') return `role ${either(requirement.roles)}`;
    const { type, values } = requirement;
    if (values.length === 0) return `claim ${quote(type)}`;
    return SCOPE_CLAIMS.includes(type) ? `scope ${either(values)}` : `claim ${quote(type)} = ${either(values)}`;
  });
  return [...new Set(phrases)];
}
