import { SpecNode } from '../../spec/document/spec-node.js';
import { fieldsOf, keywordOf } from '../../spec/schema/fields.js';
import { layersOf } from '../../spec/schema/layers.js';
import type { JsonObject } from '../../util/record.js';

const CHOICES = ['oneOf', 'anyOf'];

const branchesOf = (schema: SpecNode) => CHOICES.flatMap((keyword) => schema.get(keyword).children());

/**
 * The schema that each tag of a discriminator selects. Where the schema lists no branches, the components that extend
 * it are selected by their names too.
 */
export function mappingOf(schema: SpecNode): [tag: string, target: SpecNode][] {
  const mapping = new Map<string, SpecNode>();
  for (const { key, string = '' } of schema.get('discriminator', 'mapping').children()) {
    const target = schema.lookUp(/^[\w.-]+$/.test(string) ? `#/components/schemas/${string}` : string);
    if (target) mapping.set(key, target);
  }
  const mapped = new Set([schema, ...mapping.values()].map(({ value }) => value));
  const components = branchesOf(schema).length > 0 ? [] : schema.root.get('components', 'schemas').children();
  for (const component of components) {
    const isSubtype =
      component.get('allOf').exists && layersOf([component]).some(({ value }) => value === schema.value);
    if (isSubtype && !mapped.has(component.value) && !mapping.has(component.key)) mapping.set(component.key, component);
  }
  return [...mapping];
}

/** Adds to each branch of `copy` the tags that select it in `source`, unless the branch lists its tags itself. */
export function requireTags(copy: JsonObject, source: SpecNode): void {
  const name = source.get('discriminator', 'propertyName').string;
  if (name === undefined) return;
  const mapping = mappingOf(source);
  for (const branch of branchesOf(source)) {
    const target = branch.follow();
    const { schemas = [] } = fieldsOf([branch]).get(name) ?? {};
    const listed = keywordOf(schemas, 'const') === undefined ? keywordOf(schemas, 'enum') : [];
    const mapped = mapping.filter(([, { value }]) => value === target.value).map(([tag]) => tag);
    const tags = mapped.length > 0 ? mapped : [target.key];
    // A list that several subtypes inherit is narrowed, but only to tags that are on it.
    const isNarrowed = !Array.isArray(listed) || (listed.length > 1 && tags.every((tag) => listed.includes(tag)));
    const isText = (keywordOf(schemas, 'type') ?? 'string') === 'string';
    if (!target.exists || !isNarrowed || !isText) continue;
    const branches = copy[branch.parent?.key as string] as JsonObject[];
    const tagged = { type: 'object', properties: { [name]: { enum: tags } }, required: [name] };
    branches[Number(branch.key)] = { allOf: [branches[Number(branch.key)], tagged] };
  }
}

/**
 * Specs often have `Pet: oneOf [Cat, Dog]` and `Cat: allOf [Pet, …]`, which a validator would follow for ever. For such
 * a reference from a subtype, this returns the parent without its choice of subtypes.
 */
export function inheritedPart(reference: SpecNode): SpecNode | undefined {
  if (reference.parent?.key !== 'allOf') return undefined;
  const parent = reference.resolve();
  if (parent === reference) return undefined;
  const leadsBack = (branch: SpecNode) => layersOf([branch]).some(({ value }) => value === reference.value);
  if (!branchesOf(parent).some(leadsBack)) return undefined;
  const { oneOf: _one, anyOf: _any, discriminator: _tags, title: _name, ...shared } = parent.value as JsonObject;
  return new SpecNode(shared, parent.key, parent.parent);
}
