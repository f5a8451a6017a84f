import { groupBy } from '../../util/group-by.js';
import { type NodeType, type NodeTypeName, nodeTypes, typeAt } from '../document/node-types.js';
import { itemsOf } from '../document/operations.js';
import type { SpecNode } from '../document/spec-node.js';
import { type Visit, walk, walkWithOldWebhooks } from '../document/walk.js';

export interface Typed {
  node: SpecNode;
  type: NodeType;
}

/** One thing that needs another. */
export interface Use {
  /** The entry that names the target; for a subtype, the discriminator. */
  from: SpecNode;
  target: SpecNode;
  /** A discriminator can do without a `mapping` or a `subtype`. The others must not lose their targets. */
  kind: 'reference' | 'name' | 'mapping' | 'subtype';
}

/** Every node of a merged document that has a type, and every use of one node by another. */
export class Survey {
  readonly nodes: Typed[] = [];
  readonly uses: Use[] = [];
  private readonly byType: Map<string, Typed[]>;
  private readonly extensionsOf: Map<unknown, { child: SpecNode }[]>;

  constructor(readonly root: SpecNode) {
    const strays = new Map<unknown, Typed>();
    const visit: Visit = (node, type) => {
      this.nodes.push({ node, type });
      for (const key of ['$ref', '$dynamicRef']) {
        const target = this.use(node.get(key), 'reference');
        const isInExtension = target && (typeAt(target.path) ?? nodeTypes.SpecExtension) === nodeTypes.SpecExtension;
        if (isInExtension && type !== nodeTypes.SpecExtension) strays.set(target.value, { node: target, type });
      }
      return true;
    };
    walkWithOldWebhooks(root, nodeTypes.Root, visit);
    for (const { node, type } of strays.values()) walk(node, type, visit);
    this.byType = groupBy(this.nodes, ({ type }) => type.name);
    const extensions = root
      .get('components', 'schemas')
      .children()
      .flatMap((child) => itemsOf(child.get('allOf')).map((base) => ({ child, base: base.follow().value })));
    this.extensionsOf = groupBy(extensions, ({ base }) => base);
    this.findUsesByName();
  }

  ofType(name: NodeTypeName): SpecNode[] {
    return this.byType.get(name)?.map(({ node }) => node) ?? [];
  }

  /** The schemas that a discriminator may select because they extend its own. */
  subtypesOf(base: SpecNode): SpecNode[] {
    const family = new Map([[base.value, base]]);
    for (const member of family.keys()) {
      for (const { child } of this.extensionsOf.get(member) ?? []) family.set(child.value, child);
    }
    return [...family.values()].slice(1);
  }

  private use(from: SpecNode, kind: Use['kind']): SpecNode | undefined {
    const target = from.string === undefined ? undefined : from.lookUp(from.string);
    if (target) this.uses.push({ from, target, kind });
    return target;
  }

  private findUsesByName(): void {
    const components = this.root.get('components');
    const add = (from: SpecNode, target: SpecNode | undefined, kind: Use['kind']) => {
      if (target?.exists) this.uses.push({ from, target, kind });
    };
    for (const scheme of this.ofType('SecurityRequirement').flatMap((requirement) => requirement.children())) {
      add(scheme, components.get('securitySchemes', scheme.key), 'name');
    }
    const operations = groupBy(this.ofType('Operation'), (operation) => operation.get('operationId').string);
    for (const link of this.ofType('Link')) {
      this.use(link.get('operationRef'), 'reference');
      const id = link.get('operationId');
      if (id.string !== undefined) add(id, operations.get(id.string)?.[0], 'name');
    }
    for (const discriminator of this.ofType('Discriminator')) {
      const named = (entry: SpecNode) => components.get('schemas', entry.string ?? '');
      const fallback = discriminator.get('defaultMapping');
      for (const entry of [...discriminator.get('mapping').children(), fallback]) {
        const kind = entry === fallback ? 'name' : 'mapping';
        if (named(entry).exists) add(entry, named(entry), kind);
        else this.use(entry, kind);
      }
      const base = discriminator.parent;
      if (!base || base.get('oneOf').exists || base.get('anyOf').exists) continue;
      for (const subtype of this.subtypesOf(base)) add(discriminator, subtype, 'subtype');
    }
  }
}
