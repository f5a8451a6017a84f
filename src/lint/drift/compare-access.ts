import { isPublic } from '../../../rules/shared/security.js';
import { isScopeRight, lackedRights, type Rights, rightsOf, roleRight, scopeRight } from '../../spec/compare/access.js';
import { isVersion30 } from '../../spec/compare/version.js';
import { itemsOf, type Operation } from '../../spec/document/operations.js';
import type { DocumentedRoute, DriftFinding, Gap } from './drift.js';
import { nameOfRoute } from './wording.js';

const OPENING_HINT =
  'Remove allowAnonymous() from the route or its group, or declare the operation public with "security: []".';
const CLOSING_HINT = 'Give the operation a security requirement, or call allowAnonymous() on the route.';

/** Who may call the route, against who the spec says may. A scheme's name and kind are not the route's to know. */
export function compareAccess(route: DocumentedRoute): { findings: DriftFinding[]; gaps: Gap[] } {
  // Reported at the method, since one "security" at the root may stand for many operations.
  const { node, security } = route.operation;
  const finding = (predicate: string, hint?: string): DriftFinding => ({
    section: 'security',
    node,
    message: `The route ${nameOfRoute(route)} ${predicate}.`,
    details: { hint },
  });
  const isOpen = !security.exists || isPublic(security);
  if (route.anonymous !== isOpen) {
    const said = security.exists ? 'says that it is public' : 'gives it no security';
    const opposed = route.anonymous
      ? finding('is anonymous, but the spec says that it is secured', OPENING_HINT)
      : finding(`needs an authenticated caller, but the spec ${said}`, CLOSING_HINT);
    return { findings: [opposed], gaps: [] };
  }
  const own = rightsOf({ node: route.declared, security: route.declared.get('security') });
  const written = asRouteWouldSay(rightsOf(route.operation), own, route);
  const hasExtension = node.get('x-authorization', 'requires').exists;
  const scopesCount = hasExtension || !isVersion30(node) || usesOAuth(route.operation);
  const isStated = (choice: string[]) =>
    hasExtension ||
    (scopesCount && choice.every(isScopeRight)) ||
    lackedRights(written, { ways: [[]], choices: [choice] }).length === 0;
  const unstated = own.choices.filter((choice) => !isStated(choice));
  const findings = [
    ...lackedRights(own, written).map((right) => finding(`does not need ${right}, but the spec does`)),
    ...lackedRights(written, { ways: scopesCount ? own.ways : [[]], choices: own.choices.filter(isStated) }).map(
      (right) => finding(`needs ${right}, but the spec does not`),
    ),
  ];
  const gaps = unstated.map(
    (choice): Gap => ({
      reason: 'undecided',
      message: `it needs ${choice.join(' or ')}, and the spec has no "x-authorization"`,
    }),
  );
  return { findings, gaps };
}

/** In 3.0 only these schemes may list scopes. From 3.1 on the others may list anything, and often list roles. */
function usesOAuth({ security }: Operation): boolean {
  const typeOf = (name: string) => security.root.get('components', 'securitySchemes', name).resolve().get('type').value;
  return itemsOf(security).some((way) =>
    way.children().some(({ key }) => typeOf(key) === 'oauth2' || typeOf(key) === 'openIdConnect'),
  );
}

function asRouteWouldSay({ ways, choices }: Rights, own: Rights, { anonymous, operation }: DocumentedRoute): Rights {
  if (anonymous) return { ways: [[]], choices };
  // A key or a cookie has no scopes to list, so beside a scheme that lists some it says nothing about them.
  const scoped = ways.filter(({ length }) => length > 0);
  const needsScopes = own.ways.every(({ length }) => length > 0);
  const names = itemsOf(operation.security).flatMap((way) =>
    way
      .children()
      .flatMap(itemsOf)
      .map(({ value }) => value),
  );
  const rights = own.choices.flat();
  const roles = names.filter((name) => rights.includes(roleRight(name)) && !rights.includes(scopeRight(name)));
  const asRole = new Map(usesOAuth(operation) ? [] : roles.map((name) => [scopeRight(name), roleRight(name)]));
  return {
    ways: (needsScopes && scoped.length > 0 ? scoped : ways).map((way) =>
      way.map((right) => asRole.get(right) ?? right),
    ),
    choices,
  };
}
