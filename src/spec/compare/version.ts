import type { SpecNode } from '../document/spec-node.js';
import type { MergedSpec } from '../merge/merged-spec.js';
import type { Origins } from '../merge/origins.js';

const mixed = new WeakMap<SpecNode, Origins>();

const says30 = (root: SpecNode) => /^3(\.0|$)/.test(String(root.get('openapi').value));

/** Parts of 3.0 and of 3.1 are in conflict and have one version once merged, but each is to be read as it was written. */
export function readAsWritten({ root, parts, origins }: MergedSpec): void {
  if (new Set(parts.map((part) => says30(part.root))).size > 1) mixed.set(root, origins);
}

/** Whether a node is of OpenAPI 3.0, in which `nullable` counts and what stands beside a `$ref` does not. */
export function isVersion30(node: SpecNode): boolean {
  const { root } = node;
  const own = mixed.get(root)?.placeOf(node).source.root;
  return says30(own?.get('openapi').exists ? own : root);
}
