import type { SpecNode } from '../document/spec-node.js';
import { keywordIn, layersOf } from './layers.js';

/** The value of a keyword in the nearest layer that has it. */
export function keywordOf(schemas: SpecNode[], keyword: string): unknown {
  return keywordIn(layersOf(schemas), keyword)[0]?.value;
}

/** Only the `type` keyword is read: an empty set means that the schema does not say. */
export function typesOf(schema: SpecNode, seen = new Set<unknown>()): Set<string> {
  if (seen.has(schema.value)) return new Set();
  seen.add(schema.value);
  const type = keywordOf([schema], 'type');
  if (type !== undefined) return new Set([type].flat().map(String));
  const listed = keywordOf([schema], 'enum') ?? [keywordOf([schema], 'const')];
  if (Array.isArray(listed) && listed.every((value) => typeof value === 'string')) return new Set(['string']);
  const [branches = []] = choicesOf(layersOf([schema]));
  const types = branches.map((branch) => [...typesOf(branch, new Set(seen))]);
  return new Set(types.some(({ length }) => length === 0) ? [] : types.flat());
}

export interface Field {
  /** Schemas that all hold for the field. */
  schemas: SpecNode[];
  /** Its schemas in the branches of `anyOf` and `oneOf`. */
  alternatives: SpecNode[];
  /** The entry of a `required` list that demands it. Under `anyOf` and `oneOf`, every branch must. */
  requiredAt: SpecNode | undefined;
}

/** The properties that some object schemas name together, in the order written. */
export function fieldsOf(schemas: SpecNode[], enclosing: readonly unknown[] = []): Map<string, Field> {
  const fields = new Map<string, Field>();
  const field = (name: string): Field => {
    const known = fields.get(name) ?? { schemas: [], alternatives: [], requiredAt: undefined };
    fields.set(name, known);
    return known;
  };
  const layers = layersOf(schemas).filter(({ value }) => !enclosing.includes(value));
  for (const layer of layers) {
    for (const property of layer.get('properties').children()) field(property.key).schemas.push(property);
    for (const entry of layer.get('required').children()) field(String(entry.value)).requiredAt ??= entry;
  }
  const inside = [...enclosing, ...layers.map(({ value }) => value)];
  for (const choice of choicesOf(layers)) {
    // That the whole may be null takes nothing from what an object must have.
    const objects = choice.filter((branch) => branch.get('type').value !== 'null');
    const branches = objects.map((branch) => fieldsOf([branch], inside));
    for (const [name, { schemas, alternatives, requiredAt }] of branches.flatMap((branch) => [...branch])) {
      field(name).alternatives.push(...schemas, ...alternatives);
      if (branches.every((branch) => branch.get(name)?.requiredAt)) field(name).requiredAt ??= requiredAt;
    }
  }
  return fields;
}

function choicesOf(layers: SpecNode[]): SpecNode[][] {
  const lists = layers.flatMap((layer) => [layer.get('anyOf').children(), layer.get('oneOf').children()]);
  return lists.filter(({ length }) => length > 0);
}
