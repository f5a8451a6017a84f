import { isRecord } from '../../util/record.js';
import { itemsOf } from '../document/operations.js';
import { isReference } from '../document/reference.js';
import { SpecNode } from '../document/spec-node.js';
import { isMarked, keywordIn, layersOf, propertiesOf } from '../schema/layers.js';
import type { FieldKey, Flow, Member } from './difference.js';
import { matches, takesAnyText } from './text.js';
import { isVersion30 } from './version.js';

/** Past this many, further `oneOf` and `anyOf` lists of one schema are not multiplied out. */
const MOST_SHAPES = 1000;

export const TYPES = ['object', 'array', 'string', 'number', 'boolean', 'null'];

/** One form that a value may take: one type, and one branch of each `oneOf` and `anyOf`. */
export interface Shape {
  /** The schemas that all hold for it. */
  layers: SpecNode[];
  type: string;
  /** The branches that were taken, the innermost last. */
  branches: SpecNode[];
  /** The values that `enum` and `const` leave. */
  values: unknown[] | undefined;
  /** The lists of alternatives that were too many to multiply out. */
  unexpanded: SpecNode[];
  /** A null that a `nullable` asks for and another keyword refuses, as beside `allOf`. Tools read that both ways. */
  isDubious?: boolean;
}

/** They say nothing of which values are allowed, or of how a value is sent. */
const PROSE = new Set(
  `title description summary example examples externalDocs id $id $anchor $dynamicAnchor $schema $comment $vocabulary
  $defs definitions`.split(/\s+/),
);

export const isProse = (keyword: string): boolean =>
  PROSE.has(keyword) || (keyword.startsWith('x-') && keyword !== 'x-extensible-enum');

export const saysNothing = (schemas: readonly SpecNode[]): boolean =>
  effectiveLayers(schemas).every(
    ({ value }) => value === true || (isRecord(value) && Object.keys(value).every(isProse)),
  );

/** As `layersOf`, less the references that say nothing themselves. In 3.0 none does. A broken one stays. */
export function effectiveLayers(schemas: readonly SpecNode[]): SpecNode[] {
  const written = layersOf(schemas);
  const dynamic = keywordIn(written, '$dynamicRef').flatMap((node) => node.lookUp(String(node.value)) ?? []);
  return (dynamic.length > 0 ? layersOf([...written, ...dynamic]) : written).filter(
    (layer) =>
      !isReference(layer.value) || leadsNowhere(layer) || (Object.keys(layer.value).length > 1 && !isVersion30(layer)),
  );
}

export const leadsNowhere = (node: SpecNode): boolean => isReference(node.value) && !node.follow().exists;

/**
 * Every form that a schema allows, however it is spread over references, `allOf`, alternatives and type lists.
 * With `asMeant`, a schema that has `properties` and no `type` is of an object, as its author meant.
 */
export function shapesOf(schemas: readonly SpecNode[], asMeant: boolean): Shape[] {
  const shapes: Shape[] = [];
  const pending = [{ layers: effectiveLayers(schemas), branches: [] as SpecNode[] }];
  for (const { layers, branches } of pending) {
    const isTaken = (list: SpecNode) => branches.some(({ parent }) => parent?.value === list.value);
    const open = choicesIn(layers).filter((list) => !isTaken(list));
    const [choice] = open;
    if (!choice || pending.length > MOST_SHAPES) {
      shapes.push(...byType(layers, asMeant).map((form) => ({ ...form, layers, branches, unexpanded: open })));
      continue;
    }
    // A subtype that extends its parent with `allOf` has already chosen among the parent's alternatives.
    const chosen = itemsOf(choice).find((branch) => isReference(branch.value) && isAmong(branch, layers));
    for (const branch of chosen ? [chosen] : itemsOf(choice)) {
      pending.push({ layers: effectiveLayers([...layers, branch]), branches: [...branches, branch] });
    }
  }
  return shapes;
}

export const choicesIn = (layers: readonly SpecNode[]): SpecNode[] =>
  [...keywordIn(layers, 'oneOf'), ...keywordIn(layers, 'anyOf')].filter(({ value }) => Array.isArray(value));

export const isAmong = (schema: SpecNode, layers: readonly SpecNode[]): boolean =>
  effectiveLayers([schema]).every((own) => layers.some(({ value }) => value === own.value));

function byType(layers: SpecNode[], asMeant: boolean): Pick<Shape, 'type' | 'values' | 'isDubious'>[] {
  if (layers.some(isImpossible)) return [];
  const values = listedValues(layers);
  const lists = keywordIn(layers, 'type').map(typesAt);
  const declared = lists.flat().filter((type) => lists.every((list) => list.some((each) => covers(each, type))));
  const implied = values ? values.map(typeOf) : (asMeant && impliedTypes(layers)) || TYPES;
  const isWhole = keywordIn(layers, 'multipleOf').some(({ value }) => Number.isInteger(value));
  const types = new Set(
    (lists.length > 0 ? declared : implied).map((t) => (isWhole && t === 'number' ? 'integer' : t)),
  );
  if (types.has('number')) types.delete('integer');
  const forms = [...types]
    .map((type) => ({ type, values: values?.filter((value) => covers(type, typeOf(value))) }))
    .filter((form) => form.values?.length !== 0);
  const asksForNull = asMeant && keywordIn(layers, 'nullable').some((flag) => flag.value === true && isVersion30(flag));
  const isDubious = asksForNull && !forms.some(({ type }) => type === 'null');
  return isDubious ? [...forms, { type: 'null', values: undefined, isDubious }] : forms;
}

/** `false`, or `not: {}` as 3.0 has to say it. */
export const isImpossible = ({ value }: SpecNode): boolean =>
  value === false ||
  (isRecord(value) && (value.not === true || (isRecord(value.not) && Object.keys(value.not).length === 0)));

/** The types that a `type` keyword allows. Only in 3.0 does `nullable` beside it count. */
export function typesAt(keyword: SpecNode): string[] {
  const types = [keyword.value].flat().map((type) => (typeof type === 'string' ? type : JSON.stringify(type)));
  return keyword.parent?.get('nullable').value === true && isVersion30(keyword) ? [...types, 'null'] : types;
}

export const covers = (wide: string, narrow: string): boolean =>
  wide === narrow || (wide === 'number' && narrow === 'integer');

const IMPLYING = {
  object: ['properties', 'required', 'additionalProperties'],
  array: ['items', 'prefixItems'],
  string: ['contentMediaType'],
};

function impliedTypes(layers: SpecNode[]): string[] | undefined {
  const implied = Object.entries(IMPLYING).filter(([, all]) => all.some((one) => keywordIn(layers, one).length > 0));
  return implied.length > 0 ? implied.map(([type]) => type) : undefined;
}

export function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'object') return isRecord(value) ? 'object' : 'array';
  return Number.isInteger(value) ? 'integer' : typeof value;
}

/** Equal for two values that JSON Schema calls equal. */
export const canonical = (value: unknown): string =>
  JSON.stringify(value, (_key, each) =>
    isRecord(each) ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1))) : each,
  );

export function listedValues(layers: readonly SpecNode[]): unknown[] | undefined {
  const [first, ...others] = [
    ...keywordIn(layers, 'enum').flatMap(({ value }) => (Array.isArray(value) ? [value] : [])),
    ...keywordIn(layers, 'const').map(({ value }) => [value]),
  ];
  const sets = others.map((list) => new Set(list.map(canonical)));
  return first?.filter((value) => sets.every((set) => set.has(canonical(value))));
}

const typeSchemas = new Map([...TYPES, 'integer'].map((type) => [type, new SpecNode({ type })]));

/** A schema that says only the type. */
export const ofType = (type: string): SpecNode[] => [typeSchemas.get(type) ?? []].flat();

/** Schemas that allow this shape and no other. */
export const schemasOf = ({ layers, type }: Shape): SpecNode[] => [...layers, ...ofType(type)];

/** The other branches of each `oneOf`, which the value must not match. A discriminator tells them apart by itself. */
export const rivalsOf = ({ branches }: Shape): SpecNode[] =>
  branches.flatMap(({ key, parent }) =>
    parent?.key === 'oneOf' && !parent.parent?.get('discriminator').exists
      ? parent.children().filter((sibling) => sibling.key !== key)
      : [],
  );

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
    return !(choicesIn(below).length > 0 ? layers : below).some((layer) => own(layer).length > 0);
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

const heirsByRoot = new WeakMap<SpecNode, Map<unknown, SpecNode[]>>();

/** The components that extend a schema with `allOf`, directly or not. */
function heirsOf(parent: SpecNode): SpecNode[] {
  const { root } = parent;
  let heirs = heirsByRoot.get(root);
  if (!heirs) {
    heirs = new Map();
    for (const schema of root.get('components', 'schemas').children()) {
      if (!schema.get('allOf').exists) continue;
      for (const { value } of layersOf([schema]).slice(1)) {
        if (isRecord(value) && value.discriminator) heirs.set(value, [...(heirs.get(value) ?? []), schema]);
      }
    }
    heirsByRoot.set(root, heirs);
  }
  return heirs.get(parent.value) ?? [];
}

/** The schema that each value of a discriminator selects: by its mapping, by a fixed tag, or else by its name. */
export function subtypesOf(owner: SpecNode): Map<string, SpecNode> {
  const subtypes = new Map<string, SpecNode>();
  for (const { key, string = '' } of owner.get('discriminator', 'mapping').children()) {
    const named = owner.root.get('components', 'schemas', string);
    const target = named.exists ? named : owner.lookUp(string);
    if (target) subtypes.set(key, target);
  }
  const mapped = new Set([...subtypes.values()].map((target) => target.resolve().value));
  const alternatives = choicesIn([owner]).flatMap(itemsOf);
  for (const subtype of alternatives.length > 0 ? alternatives : heirsOf(owner)) {
    if (mapped.has(subtype.resolve().value)) continue;
    const target = alternatives.length > 0 ? subtype.follow() : subtype;
    const tags = tagsOf(subtype, owner);
    const isByName = target.exists && (!tags || tags.includes(target.key));
    for (const key of isByName ? [target.key] : (tags ?? [])) if (!subtypes.has(key)) subtypes.set(key, subtype);
  }
  return subtypes;
}

/** The values that a subtype's own schema allows for the discriminating field, if it lists them. */
export function tagsOf(subtype: SpecNode, owner: SpecNode): string[] | undefined {
  const name = owner.get('discriminator', 'propertyName').string ?? '';
  return listedValues(effectiveLayers(propertiesOf(effectiveLayers([subtype])).get(name) ?? []))?.map(String);
}
