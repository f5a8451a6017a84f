import { isObject, isReference } from '../../openapi/document/json-object.js';
import { itemsOf } from '../../openapi/document/operations.js';
import type { SpecNode } from '../../openapi/document/spec-node.js';

/** The schemas that all hold for a value: the given ones, and those that their `$ref` and `allOf` bring in. */
export function layersOf(schemas: readonly SpecNode[]): SpecNode[] {
  const layers = new Map<unknown, SpecNode>();
  const pending = [...schemas];
  for (const schema of pending) {
    const { value } = schema;
    if (value === undefined || layers.has(value)) continue;
    layers.set(value, schema);
    if (!isObject(value)) continue;
    if ('$ref' in value) pending.push(schema.follow());
    if ('allOf' in value) pending.push(...itemsOf(schema.get('allOf')));
  }
  return [...layers.values()];
}

/** Each place where a keyword is written among the layers. */
export const keywordIn = (layers: readonly SpecNode[], keyword: string): SpecNode[] =>
  layers.filter(({ value }) => isObject(value) && value[keyword] !== undefined).map((layer) => layer.get(keyword));

export const isMarked = (layers: readonly SpecNode[], keyword: 'readOnly' | 'writeOnly' | 'uniqueItems'): boolean =>
  keywordIn(layers, keyword).some(({ value }) => value === true);

/** The schemas of each property, by name. */
export function propertiesOf(layers: readonly SpecNode[]): Map<string, SpecNode[]> {
  const properties = new Map<string, SpecNode[]>();
  for (const property of keywordIn(layers, 'properties').flatMap((map) => map.children())) {
    properties.set(property.key, [...(properties.get(property.key) ?? []), property]);
  }
  return properties;
}

/** Makes a function that gives equal keys to lists of the same layers, whichever references led to them. */
export function layerKeys(): (layers: readonly SpecNode[]) => string {
  const ids = new Map<unknown, number>();
  return (layers) => {
    const telling = layers.filter(({ value }) => !isReference(value) || Object.keys(value).length > 1);
    for (const { value } of telling) if (!ids.has(value)) ids.set(value, ids.size);
    return telling.map(({ value }) => ids.get(value)).join();
  };
}
