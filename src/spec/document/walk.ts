import { isContainer } from '../../util/record.js';
import { type NodeType, typeOfEntry } from './node-types.js';
import { SpecNode } from './spec-node.js';

/** Gives `false` to leave out what lies beneath the node. */
export type Visit = (node: SpecNode, type: NodeType) => boolean;

/** Visits each object and array that has a type, parents first. References are not followed. */
export function walk(node: SpecNode, type: NodeType, visit: Visit): void {
  const { value } = node;
  if (!isContainer(value) || !visit(node, type)) return;
  if (Array.isArray(value)) {
    const { items } = type;
    if (!items) return;
    for (let index = 0; index < value.length; index++) {
      if (isContainer(value[index])) walk(new SpecNode(value[index], String(index), node), items, visit);
    }
    return;
  }
  for (const key in value) {
    const child = value[key];
    if (!isContainer(child)) continue;
    const childType = typeOfEntry(type, key);
    if (childType) walk(new SpecNode(child, key, node), childType, visit);
  }
}
