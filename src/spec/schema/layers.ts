import { isRecord } from '../../util/record.js';
import { isReference } from '../document/reference.js';
import type { SpecNode } from '../document/spec-node.js';

/** The schemas that all hold for a value: each given one, followed by what its `$ref` and `allOf` bring in. */
export function layersOf(schemas: readonly SpecNode[]): SpecNode[] {
  const layers = new Map<unknown, SpecNode>();
  const pending = [...schemas].reverse();
  for (let schema = pending.pop(); schema; schema = pending.pop()) {
    const { value } = schema;
    if (value === undefined || layers.has(value)) continue;
    layers.set(value, schema);
    if (!isRecord(value)) continue;
    if (Array.isArray(value.allOf)) pending.push(...schema.get('allOf').children().reverse());
    if ('$ref' in value) pending.push(schema.follow());
  }
  return [...layers.values()];
}

/** Each place where a keyword is written among the layers. */
export const keywordIn = (layers: readonly SpecNode[], keyword: string): SpecNode[] =>
  layers.filter(({ value }) => isRecord(value) && value[keyword] !== undefined).map((layer) => layer.get(keyword));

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
