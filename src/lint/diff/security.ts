import { itemsOf, namedEntries, type Operation } from '../../spec/document/operations.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { both, type Pair } from './change.js';
import type { Scope } from './scope.js';

/** Reports each way of calling an operation that worked before and no longer does. */
export function compareSecurity(operations: Pair<Operation>, scope: Scope): void {
  const schemes = both(operations, ({ node }) => node.root.get('components', 'securitySchemes'));
  const { before, after } = both(operations, ({ security }) => itemsOf(security).map((way) => way.children()));
  if (after.length === 0) return;

  const takes = (held: string, needed: string) =>
    usesOf(schemes.before.get(held)).every((use) => usesOf(schemes.after.get(needed)).includes(use));
  // Two bearer schemes look alike, so another name stands for the same scheme only if it has taken the old one's place.
  const isRenamed = (held: string, needed: string) =>
    schemes.before.get(held).exists && !takes(held, held) && !schemes.before.get(needed).exists;
  const meets = (held: SpecNode, needed: SpecNode) =>
    (held.key === needed.key || isRenamed(held.key, needed.key)) &&
    scopesOf(needed).every((name) => scopesOf(held).includes(name)) &&
    takes(held.key, needed.key);

  for (const held of before.length > 0 ? before : [[]]) {
    if (after.some((needed) => needed.every((each) => held.some((credential) => meets(credential, each))))) continue;
    const redefined = held.find(
      (credential) => schemes.after.get(credential.key).exists && !meets(credential, credential),
    );
    if (redefined) {
      const predicate = `uses the security scheme "${redefined.key}", which now takes other credentials`;
      scope.report('security-tightened', schemes.after.get(redefined.key), predicate);
    } else {
      const was = held.length > 0 ? `no longer accepts ${describe(held)}` : 'is no longer public';
      scope.report(
        'security-tightened',
        operations.after.security,
        `${was}: it needs ${after.map(describe).join(', or ')}`,
      );
    }
  }
}

const scopesOf = (requirement: SpecNode) => itemsOf(requirement).flatMap(({ string }) => string ?? []);

const describe = (way: SpecNode[]) =>
  way
    .map((each) => `"${each.key}"${scopesOf(each).length > 0 ? ` with ${scopesOf(each).join(' and ')}` : ''}`)
    .join(' and ');

/** The ways in which a client gets and presents a scheme's credentials. */
function usesOf(entry: SpecNode): string[] {
  const scheme = entry.resolve();
  const text = (node: SpecNode, ...keys: string[]) => JSON.stringify(keys.map((key) => node.get(key).value));
  const flows = namedEntries(scheme.get('flows')).map((flow) => flow.key + text(flow, 'authorizationUrl', 'tokenUrl'));
  const name = scheme.get('name').string;
  const isHeader = scheme.get('in').value === 'header';
  const presentation = `${scheme.get('scheme').string?.toLowerCase()} ${isHeader ? name?.toLowerCase() : name}`;
  return [text(scheme, 'type', 'in', 'openIdConnectUrl') + presentation, ...flows];
}
