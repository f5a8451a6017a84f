import { itemsOf } from '../../spec/document/operations.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { keywordIn, layersOf } from '../../spec/schema/layers.js';
import { isRecord } from '../../util/record.js';

/** Past this many, further `oneOf` and `anyOf` lists of one schema are not multiplied out. */
const MOST_SHAPES = 1000;

/** One form that a value may take: one type, and one branch of each `oneOf` and `anyOf`. */
export interface Shape {
  /** The schemas that all hold for it. */
  layers: SpecNode[];
  /** 'any' if nothing limits it. */
  type: string;
  /** The branch that was taken, if one was. */
  branch: SpecNode | undefined;
  /** The values that `enum` and `const` leave, as JSON. */
  values: string[] | undefined;
}

/** Every form that a schema allows, however it is spread over references, `allOf`, alternatives and type lists. */
export function shapesOf(layers: SpecNode[]): Shape[] {
  const shapes: Shape[] = [];
  const pending = [{ layers, taken: [] as unknown[], branch: undefined as SpecNode | undefined }];
  for (const { layers, taken, branch } of pending) {
    const choice = [...keywordIn(layers, 'oneOf'), ...keywordIn(layers, 'anyOf')].find((list) =>
      isOpen(list, layers, taken),
    );
    if (!choice || pending.length > MOST_SHAPES) shapes.push(...byType(layers, branch));
    else {
      for (const next of itemsOf(choice)) {
        pending.push({ layers: layersOf([...layers, next]), taken: [...taken, choice.value], branch: next });
      }
    }
  }
  return shapes;
}

/** A subtype that extends its parent with `allOf` has already chosen among the parent's alternatives. */
const isOpen = (choice: SpecNode, layers: SpecNode[], taken: unknown[]) =>
  Array.isArray(choice.value) &&
  !taken.includes(choice.value) &&
  !itemsOf(choice).some((branch) => layers.some(({ value }) => value === branch.resolve().value));

function byType(layers: SpecNode[], branch: SpecNode | undefined): Shape[] {
  if (layers.some(({ value }) => value === false)) return [];
  const values = valuesOf(layers);
  const isNullable = keywordIn(layers, 'nullable').some(({ value }) => value === true);
  const types = declaredTypes(layers) ?? (values ? values.map(typeOf) : [impliedType(layers)]);
  return [...new Set([...types, ...(isNullable && !types.includes('any') ? ['null'] : [])])]
    .map((type) => {
      const fitting = values?.filter((value) => covers(type, typeOf(value))).map((value) => JSON.stringify(value));
      return { layers, type, branch, values: type === 'null' ? undefined : fitting };
    })
    .filter(({ values }) => values?.length !== 0);
}

export const covers = (wide: string, narrow: string) =>
  wide === narrow || wide === 'any' || (wide === 'number' && narrow === 'integer');

function declaredTypes(layers: SpecNode[]): string[] | undefined {
  const lists = keywordIn(layers, 'type').map(({ value }) =>
    [value].flat().map((type) => (typeof type === 'string' ? type : JSON.stringify(type))),
  );
  const isAllowed = (type: string) => lists.every((list) => list.some((each) => covers(each, type)));
  return lists.length > 0 ? lists.flat().filter(isAllowed) : undefined;
}

/** Writing out the `type: object` that `properties` always implied breaks nobody. */
function impliedType(layers: SpecNode[]): string {
  const has = (keyword: string) => keywordIn(layers, keyword).length > 0;
  return has('properties') || has('required') || has('additionalProperties')
    ? 'object'
    : has('items')
      ? 'array'
      : 'any';
}

function valuesOf(layers: SpecNode[]): unknown[] | undefined {
  const [first, ...others] = [
    ...keywordIn(layers, 'enum').map((list) => itemsOf(list).map(({ value }) => value)),
    ...keywordIn(layers, 'const').map(({ value }) => [value]),
  ];
  return first?.filter((value) =>
    others.every((list) => list.some((each) => JSON.stringify(each) === JSON.stringify(value))),
  );
}

export function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'object') return isRecord(value) ? 'object' : 'array';
  return Number.isInteger(value) ? 'integer' : typeof value;
}
