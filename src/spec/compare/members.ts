import { isRecord } from '../../util/record.js';
import { itemsOf } from '../document/operations.js';
import type { SpecNode } from '../document/spec-node.js';
import { isMarked, keywordIn, propertiesOf } from '../schema/layers.js';
import type { FieldKey, Flow, Member } from './difference.js';
import { choicesIn, effectiveLayers } from './shapes.js';
import { matches, takesAnyText } from './text.js';

export interface Field extends Member {
  /** False for a name that is only in a `required` list. */
  isDeclared: boolean;
}

/** Clients do not send a read-only field, nor receive a write-only one. */
export const staysBehind = (schemas: readonly SpecNode[], flow: Flow | undefined): boolean =>
  flow !== undefined && isMarked(effectiveLayers(schemas), flow === 'input' ? 'readOnly' : 'writeOnly');

/** The fields that travel in this direction. */
export function fieldsOf(layers: readonly SpecNode[], flow: Flow | undefined): Map<string, Field> {
  const entries = keywordIn(layers, 'required').flatMap(itemsOf);
  const required = new Map(entries.flatMap((entry) => (entry.string === undefined ? [] : [[entry.string, entry]])));
  const properties = propertiesOf(layers);
  const fields = new Map<string, Field>();
  for (const name of new Set([...properties.keys(), ...required.keys()])) {
    const schemas = properties.get(name) ?? [];
    const node = schemas[0] ?? required.get(name);
    if (node && !staysBehind(schemas, flow)) {
      fields.set(name, { node, required: required.get(name), isDeclared: schemas.length > 0 });
    }
  }
  return fields;
}

/** The schemas that hold for a field. */
export function fieldSchemas(layers: readonly SpecNode[], { name, pattern }: FieldKey): SpecNode[] {
  const own = (layer: SpecNode) => {
    const fits = ({ key }: SpecNode) =>
      name === undefined ? key === pattern || takesAnyText(key) : matches(key, name);
    const named = name === undefined ? [] : [layer.get('properties', name)].filter(({ exists }) => exists);
    const found = [...named, ...layer.get('patternProperties').children().filter(fits)];
    return found.length > 0 ? found : keywordIn([layer], 'additionalProperties');
  };
  return withUnevaluated(layers, 'unevaluatedProperties', own);
}

/** The list of schemas for a tuple's first items, in the words of 2020-12 or of the older drafts. */
export const tupleOf = (layer: SpecNode): SpecNode[] =>
  itemsOf(layer.get(Array.isArray(layer.get('items').value) ? 'items' : 'prefixItems'));

/** The schemas that hold for an array's item. */
export function itemSchemas(layers: readonly SpecNode[], index: number): SpecNode[] {
  const own = (layer: SpecNode) => {
    const placed = tupleOf(layer)[index];
    return placed
      ? [placed]
      : keywordIn([layer], Array.isArray(layer.get('items').value) ? 'additionalItems' : 'items');
  };
  return withUnevaluated(layers, 'unevaluatedItems', own);
}

function withUnevaluated(layers: readonly SpecNode[], keyword: string, own: (layer: SpecNode) => SpecNode[]) {
  const applies = ({ parent }: SpecNode) => {
    const below = effectiveLayers(parent ? [parent] : []);
    // The branches and conditions that hold are among the layers, but not below their owner.
    const mayBranch = ['anyOf', 'oneOf', 'if', 'dependentSchemas'].some((each) => keywordIn(below, each).length > 0);
    return !(mayBranch ? layers : below).some((layer) => own(layer).length > 0);
  };
  return [...layers.flatMap(own), ...keywordIn(layers, keyword).filter(applies)];
}

/** The layers, and all the alternatives and conditions that speak of the same value. */
export function schemasInPlace(schemas: readonly SpecNode[], withAlternatives = true): SpecNode[] {
  const found = new Map(effectiveLayers(schemas).map((layer) => [layer.value, layer]));
  for (const layer of found.values()) {
    const inner = [
      ...(withAlternatives ? choicesIn([layer]).flatMap(itemsOf) : []),
      ...['not', 'if', 'then', 'else'].flatMap((keyword) => keywordIn([layer], keyword)),
      ...dependenciesOf([layer]).filter(({ value }) => isRecord(value)),
    ];
    for (const each of effectiveLayers(inner)) if (!found.has(each.value)) found.set(each.value, each);
  }
  return [...found.values()];
}

/** What must hold if a field is there, under the field's name: a list of other fields, or a schema. */
export const dependenciesOf = (layers: readonly SpecNode[]): SpecNode[] =>
  ['dependentRequired', 'dependentSchemas', 'dependencies']
    .flatMap((keyword) => keywordIn(layers, keyword))
    .flatMap((map) => map.children());

/** Every field that some schemas speak of. A client of theirs is taken to send no others. */
export function namedFields(schemas: readonly SpecNode[], flow: Flow | undefined): Set<string> {
  const dependent = dependenciesOf(schemas).flatMap((entry) => [
    entry.key,
    ...itemsOf(entry).map(({ value }) => value),
  ]);
  return new Set([...fieldsOf(schemas, flow).keys(), ...dependent.map(String)]);
}
