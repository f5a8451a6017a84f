import { defineRule } from '../src/lint/define-rule.js';
import { itemsOf, namedEntries } from '../src/spec/document/operations.js';
import { isReference } from '../src/spec/document/reference.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';
import { isContainer } from '../src/util/record.js';

export default defineRule({
  id: 'unused-component',
  description: 'Every component is used by an operation, directly or through other components.',
  hint: 'Remove it, or refer to it.',
  severity: 'warn',
  create({ document, operations, report }) {
    // A common part that is linted alone is there for others to use.
    if (operations.length === 0) return;
    const used = findUsed(document);
    for (const section of namedEntries(document.get('components'))) {
      for (const entry of section.children()) {
        if (!used.has(idOf(entry))) report(entry, `"${entry.key}" in components.${section.key} is never used.`);
      }
    }
  },
});

/** The section and name of the component that a node is in. */
function idOf(node: SpecNode): string {
  const [top, section, name] = node.path;
  return top === 'components' ? `${section}/${name}` : '';
}

function findUsed(document: SpecNode): Set<string> {
  const components = document.get('components');
  const subtypes = subtypesByParent(components.get('schemas'));
  const used = new Set<string>();
  const pending = [
    ...document.children().filter(({ key }) => key !== 'components'),
    ...components.children().filter(({ key }) => key.startsWith('x-')),
  ];
  const use = (target: SpecNode | undefined) => {
    const id = target?.exists ? idOf(target) : '';
    if (!target || id === '' || used.has(id)) return;
    used.add(id);
    pending.push(components.get(...target.path.slice(1, 3)));
  };
  const useNamed = (section: string, name: string, from: SpecNode) =>
    use(components.get(section, name).exists ? components.get(section, name) : from.lookUp(name));

  for (let node = pending.pop(); node; node = pending.pop()) {
    if (isReference(node.value)) use(node.follow());
    if (node.key === 'security') {
      for (const { key } of itemsOf(node).flatMap((requirement) => requirement.children()))
        useNamed('securitySchemes', key, node);
    }
    if (node.key === 'discriminator') {
      for (const { string } of [...node.get('mapping').children(), node.get('defaultMapping')]) {
        if (string) useNamed('schemas', string, node);
      }
      // A discriminator also selects, by name, whatever extends its schema.
      const family = new Set([node.parent?.value]);
      for (const member of family) {
        for (const subtype of subtypes.get(member) ?? []) {
          use(subtype);
          family.add(subtype.value);
        }
      }
    }
    for (const child of node.children()) if (isContainer(child.value)) pending.push(child);
  }
  return used;
}

function subtypesByParent(schemas: SpecNode): Map<unknown, SpecNode[]> {
  const subtypes = new Map<unknown, SpecNode[]>();
  for (const schema of schemas.children()) {
    for (const parent of itemsOf(schema.get('allOf')).map((member) => member.resolve().value)) {
      subtypes.set(parent, [...(subtypes.get(parent) ?? []), schema]);
    }
  }
  return subtypes;
}
