import { type NodeType, nodeTypes, typeAt } from '../spec/document/node-types.js';
import { isReference } from '../spec/document/reference.js';
import { SpecNode } from '../spec/document/spec-node.js';
import { type Visit, walk } from '../spec/document/walk.js';

const IN_COMPONENTS = /^#\/components\/(?!x-)[^/]*\/[^/]*$/;

/** Calls the functions for each node's type, over the whole document. */
export function visitDocument(root: SpecNode, handlers: ReadonlyMap<NodeType, ((node: SpecNode) => void)[]>): void {
  /** What references find where the walk does not go, such as schemas kept under an extension. */
  const strays = new Map<unknown, { node: SpecNode; type: NodeType }>();
  const wantsExtensions = handlers.has(nodeTypes.SpecExtension);
  const visit: Visit = (node, type) => {
    if (type === nodeTypes.SpecExtension && !wantsExtensions) return false;
    if (isReference(node.value)) {
      const target = IN_COMPONENTS.test(node.value.$ref) ? undefined : node.follow();
      if (
        target?.exists &&
        !strays.has(target.value) &&
        (typeAt(target.path) ?? nodeTypes.SpecExtension) === nodeTypes.SpecExtension
      ) {
        strays.set(target.value, { node: new SpecNode(target.value, target.key, target.parent), type });
      }
      if (type !== nodeTypes.Schema && type !== nodeTypes.PathItem && type !== nodeTypes.Root) return false;
    }
    const forType = handlers.get(type);
    if (forType) for (const handler of forType) handler(node);
    return true;
  };
  walk(root, nodeTypes.Root, visit);
  for (const { node, type } of strays.values()) walk(node, type, visit);
}
