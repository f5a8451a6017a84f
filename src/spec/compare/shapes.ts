import { isRecord } from '../../util/record.js';
import { itemsOf } from '../document/operations.js';
import { isReference } from '../document/reference.js';
import { SpecNode } from '../document/spec-node.js';
import { keywordIn, layersOf } from '../schema/layers.js';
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
