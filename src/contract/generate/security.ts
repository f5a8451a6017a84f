import type { Access } from '../../router/auth/access.js';
import { SCOPE_CLAIMS } from '../../router/auth/claims.js';
import type { Requirement } from '../../router/auth/policies.js';
import type { JsonObject } from '../../util/record.js';

/** Prefixed for the same reason as the error components. */
export const DEFAULT_SCHEMES = { RoutewrightBearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } };

const MAX_SCOPE_SETS = 16;

/** One requirement for each scheme and each set of scopes that would do. */
export function describeSecurity({ anonymous, requirements }: Access, schemes: readonly string[]): JsonObject[] {
  if (anonymous) return [];
  return schemes.flatMap((scheme) => scopeSets(requirements).map((scopes) => ({ [scheme]: scopes })));
}

/** A policy is all of several choices, and OpenAPI wants a choice of several sets. */
function scopeSets(requirements: readonly Requirement[]): string[][] {
  const choices = requirements
    .flatMap((each) => (each.kind === 'claim' && SCOPE_CLAIMS.includes(each.type) ? [each.values.map(String)] : []))
    .filter(({ length }) => length > 0)
    .sort((a, b) => a.length - b.length);
  let sets: string[][] = [[]];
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
export function authorizationExtension({ policies, requirements }: Access): JsonObject | undefined {
  if (policies.length === 0 && requirements.length === 0) return undefined;
  const allOf = requirements.map((requirement) => {
    if (requirement.kind === 'role') return { role: requirement.roles };
    return requirement.kind === 'claim' ? { claim: requirement.type, values: requirement.values } : { assertion: true };
  });
  return { policies: policies.length > 0 ? policies : undefined, requires: allOf };
}

/** Such as "role editor or admin" and "scope items:write". */
export function requirementPhrases(requirements: readonly Requirement[], quote: (name: string) => string): string[] {
  const either = (values: readonly unknown[]) => values.map((value) => quote(String(value))).join(' or ');
  const phrases = requirements.map((requirement) => {
    if (requirement.kind === 'assertion') return 'a custom check';
    if (requirement.kind === 'role') return `role ${either(requirement.roles)}`;
    const { type, values } = requirement;
    if (values.length === 0) return `claim ${quote(type)}`;
    return SCOPE_CLAIMS.includes(type) ? `scope ${either(values)}` : `claim ${quote(type)} = ${either(values)}`;
  });
  return [...new Set(phrases)];
}
