import type { SpecNode } from '../../spec/document/spec-node.js';
import type { Pair } from './change.js';
import type { Scope } from './scope.js';

/** A field, a parameter, a header or a body: anything that may be there or not. */
export interface Member {
  node: SpecNode;
  /** Where it is said to be required, if it is. */
  required: SpecNode | undefined;
}

/** Reports what a member's coming, going or change of duty does to clients. `isClosed`: unknown input is refused. */
export function comparePresence({ before, after }: Pair<Member | undefined>, scope: Scope, isClosed = false): void {
  if (scope.flow === 'output') {
    if (before && !after) scope.report('output-removed', before.node, 'was removed');
    else if (before?.required && after && !after.required)
      scope.report('output-optional', after.node, 'is no longer required');
  } else if (before && !after) {
    scope.report(
      'input-removed',
      before.node,
      isClosed ? 'is no longer accepted' : 'was removed',
      isClosed ? 'error' : 'warn',
    );
  } else if (after?.required && !before?.required) {
    scope.report('input-required', after.required, before ? 'is now required' : 'is new and required');
  }
}

/** The member for a parameter, a header or a body, which says for itself whether it is required. */
export function memberOf(node: SpecNode | undefined): Member | undefined {
  if (!node?.exists) return undefined;
  const required = node.resolve().get('required');
  return { node, required: required.value === true ? required : undefined };
}

export function* pairByKey<T>({ before, after }: Pair<Map<string, T>>): Generator<[string, Pair<T | undefined>]> {
  for (const key of new Set([...before.keys(), ...after.keys()]))
    yield [key, { before: before.get(key), after: after.get(key) }];
}
