import type { SpecNode } from '../document/spec-node.js';
import { isMarked, keywordIn, propertiesOf } from '../schema/layers.js';
import { isExclusive, isMultiple, keeps } from './allows.js';
import { both, byAge, type Flow, type Mismatch, type Roles, type Verdict, wordsFor } from './difference.js';
import type { Judge } from './judge.js';
import { fieldSchemas, fieldsOf, itemSchemas, tupleOf } from './members.js';
import { isImpossible, type Shape } from './shapes.js';
import { formatName, matches, plainPattern, TEXT_FORMATS, takesAnyText } from './text.js';

/** The lower and the upper bound of each type. */
export const BOUNDS: ReadonlyMap<string, [string, string]> = new Map([
  ['string', ['minLength', 'maxLength']],
  ['number', ['minimum', 'maximum']],
  ['integer', ['minimum', 'maximum']],
  ['array', ['minItems', 'maxItems']],
  ['object', ['minProperties', 'maxProperties']],
]);

/** These formats are read as the bounds that they stand for. */
export const NUMBER_FORMATS: ReadonlyMap<unknown, { minimum: number; maximum: number }> = new Map([
  ['int32', { minimum: -(2 ** 31), maximum: 2 ** 31 - 1 }],
  ['int64', { minimum: -(2 ** 63), maximum: 2 ** 63 }],
  ['float', { minimum: -3.4028234663852886e38, maximum: 3.4028234663852886e38 }],
  ['double', { minimum: -Number.MAX_VALUE, maximum: Number.MAX_VALUE }],
]);

/** Each limit that the receiver sets and the sender does not keep. */
export function* compareLimits(shapes: Roles<Shape>, judge: Judge): Generator<Mismatch> {
  const { sender, receiver } = shapes;
  const broken = (topic: string, sent: SpecNode | undefined, expected: SpecNode, verdict: Verdict) =>
    keywordMismatch(topic, { sender: sent, receiver: expected }, verdict, judge, (value) => !keeps(expected, value));
  const patterns = keywordIn(sender.layers, 'pattern');

  for (const keyword of BOUNDS.get(sender.type) ?? []) {
    const [sent, expected] = [boundOf(sender, keyword, judge), writtenBound(receiver, keyword, sender.type)];
    if (!expected.node || isWithin(sent, expected) || expected.node.value === 'double') continue;
    if (expected.node.key === 'format') {
      const [format] = keywordIn(sender.layers, 'format');
      yield broken('format', format, expected.node, format ? 'breaks' : 'unsure');
    } else {
      const mayBeImplied = !sent.node && sender.type === 'string' && patterns.length > 0;
      yield broken(keyword, sent.node, expected.node, mayBeImplied ? 'unsure' : 'breaks');
    }
  }

  const isNumber = sender.type === 'number' || sender.type === 'integer';
  for (const expected of isNumber ? keywordIn(receiver.layers, 'multipleOf') : []) {
    const step = stepOf(sender);
    if (step !== undefined && isMultiple(step, Number(expected.value))) continue;
    yield broken('multipleOf', keywordIn(sender.layers, 'multipleOf')[0], expected, 'breaks');
  }
  if (
    sender.type === 'array' &&
    !isMarked(sender.layers, 'uniqueItems') &&
    boundOf(sender, 'maxItems', judge).limit > 1
  ) {
    const expected = keywordIn(receiver.layers, 'uniqueItems').find(({ value }) => value === true);
    if (expected) yield broken('uniqueItems', undefined, expected, 'breaks');
  }
  if (!isNumber && sender.type !== 'string') return;

  const formats = formatsOf(sender);
  const kept = [...formats.keys()].flatMap((format) => [format, ...(TEXT_FORMATS.get(format)?.within ?? [])]);
  const [sentFormat] = formats.values();
  for (const [format, expected] of formatsOf(receiver)) {
    if (kept.includes(format) || (isNumber && (NUMBER_FORMATS.has(format) || TEXT_FORMATS.has(format)))) continue;
    yield broken('format', sentFormat, expected, sentFormat ? 'breaks' : 'unsure');
  }
  for (const expected of isNumber ? [] : keywordIn(receiver.layers, 'pattern')) {
    const pattern = String(expected.value);
    if (takesAnyText(pattern) || patterns.some(({ value }) => plainPattern(String(value)) === plainPattern(pattern))) {
      continue;
    }
    const isSure = patterns.length === 0 && !sentFormat && ['a', '0', '!'].some((text) => !matches(pattern, text));
    yield broken('pattern', patterns[0], expected, isSure ? 'breaks' : 'unsure');
  }
}

/** The mismatch of a keyword that the two sides do not set alike. */
export function keywordMismatch(
  topic: string,
  keywords: Roles<SpecNode | undefined>,
  verdict: Verdict,
  { flow = 'input', settings }: Judge,
  shows?: Mismatch['shows'],
): Mismatch {
  const show = (node: SpecNode) => {
    const { key, value } = node;
    if (typeof value === 'object' && value !== null) return `"${key}"`;
    const text = (typeof value === 'number' && settings.textOf?.(node)) || JSON.stringify(value);
    return `${key} ${text}${!key.startsWith('exclusive') && isExclusive(node) ? ' (exclusive)' : ''}`;
  };
  const nodes = byAge(keywords, flow);
  const name = typeof (keywords.receiver ?? keywords.sender)?.value === 'object' ? `"${topic}"` : topic;
  const words = wordsFor(
    name,
    both(nodes, (node) => node && show(node)),
  );
  return { kind: 'constraint-changed', verdict, topic, nodes, ...words, shows };
}

export function listOf(values: unknown[]): string {
  const texts = [...new Set(values.map((value) => JSON.stringify(value)))];
  return texts.slice(0, 10).join(', ') + (texts.length > 10 ? ` and ${texts.length - 10} more` : '');
}

export function valuesMismatch(values: unknown[], nodes: Roles<SpecNode | undefined>, flow: Flow): Mismatch {
  const listed = listOf(values);
  return {
    kind: 'enum-changed',
    verdict: 'breaks',
    topic: 'enum',
    nodes: byAge(nodes, flow),
    change: flow === 'input' ? `no longer accepts ${listed}` : `may now be ${listed}`,
    states: byAge({ sender: `may be ${listed}`, receiver: undefined }, flow),
  };
}

/** The formats by name, with those that 3.1 says by `contentEncoding` or `contentMediaType`. */
export function formatsOf({ layers }: Shape): Map<string, SpecNode> {
  const encodings = keywordIn(layers, 'contentEncoding');
  const isText = ({ value }: SpecNode) => /^text\/|[/+](json|xml|yaml|jwt)$/.test(String(value));
  const files = encodings.length > 0 ? [] : keywordIn(layers, 'contentMediaType').filter((type) => !isText(type));
  // `password` only asks a form to hide the text.
  const named = [...encodings, ...keywordIn(layers, 'format')].filter(({ value }) => value !== 'password');
  return new Map([
    ...files.map((node) => ['binary', node] as const),
    ...named.map((node) => [formatName(node.value), node] as const),
  ]);
}

/** What every value of a numeric shape is a multiple of. */
export function stepOf({ layers, type }: Shape): number | undefined {
  const steps = keywordIn(layers, 'multipleOf').map(({ value }) => Number(value));
  const all = [...steps.filter((step) => step > 0), ...(type === 'integer' ? [1] : [])].sort((a, b) => b - a);
  const [largest] = all;
  if (largest === undefined) return undefined;
  const multiples = Array.from({ length: all.length > 1 ? 100 : 1 }, (_, index) => largest * (index + 1));
  return multiples.find((multiple) => all.every((step) => isMultiple(multiple, step))) ?? largest;
}

/** A lower bound is negated, so that less is always tighter. */
export interface Bound {
  limit: number;
  exclusive: boolean;
  node?: SpecNode | undefined;
}

const isWithin = (a: Bound, b: Bound) => a.limit < b.limit || (a.limit === b.limit && (a.exclusive || !b.exclusive));

const signOf = (keyword: string) => (keyword.startsWith('max') ? 1 : -1);

/** The tightest bound that a shape writes down, as it applies to values of `type`. */
function writtenBound({ layers }: Shape, keyword: string, type: string): Bound {
  const sign = signOf(keyword);
  const isNumeric = keyword === 'minimum' || keyword === 'maximum';
  const keywords = isNumeric ? ['format', keyword, `exclusiveM${keyword.slice(1)}`] : [keyword];
  let tightest: Bound = { limit: sign < 0 && !isNumeric ? 0 : Number.POSITIVE_INFINITY, exclusive: false };
  for (const node of keywords.flatMap((each) => keywordIn(layers, each))) {
    const value = isNumeric && node.key === 'format' ? NUMBER_FORMATS.get(node.value)?.[keyword] : node.value;
    if (typeof value !== 'number') continue;
    const written = { limit: sign * value, exclusive: isExclusive(node), node };
    const bound = type === 'integer' ? onStep(written, 1) : written;
    if (isWithin(bound, tightest)) tightest = bound;
  }
  return tightest;
}

function onStep({ limit, exclusive, node }: Bound, step: number): Bound {
  const steps = isMultiple(limit, step) ? Math.round(limit / step) - Number(exclusive) : Math.floor(limit / step);
  // Rounded, since 3 × 0.1 is a little more than 0.3.
  return {
    limit: Number.isInteger(step) ? steps * step : Number((steps * step).toPrecision(15)),
    exclusive: false,
    node,
  };
}

/** The bound that a shape's values keep, whether it is written or follows from other keywords. */
export function boundOf(shape: Shape, keyword: string, { flow }: Pick<Judge, 'flow'>): Bound {
  const written = writtenBound(shape, keyword, shape.type);
  const step = keyword.endsWith('imum') ? stepOf(shape) : undefined;
  if (step !== undefined && Number.isFinite(written.limit)) return onStep(written, step);
  const implied = impliedSizes(shape, keyword, flow).map((size) => signOf(keyword) * size);
  return { ...written, limit: Math.min(written.limit, ...implied) };
}

function impliedSizes(shape: Shape, keyword: string, flow: Judge['flow']): number[] {
  const { layers } = shape;
  if (keyword === 'minLength' || keyword === 'maxLength') {
    return [...formatsOf(shape).keys()].flatMap((format) => TEXT_FORMATS.get(format)?.[keyword] ?? []);
  }
  if (keyword === 'minProperties')
    return [[...fieldsOf(layers, flow).values()].filter(({ required }) => required).length];
  if (keyword === 'maxProperties') return isClosed(shape) ? [propertiesOf(layers).size] : [];
  if (keyword !== 'maxItems') return [];
  const length = Math.max(0, ...layers.map((layer) => tupleOf(layer).length));
  return itemSchemas(layers, length).some(isImpossible) ? [length] : [];
}

/** Whether an object can have no fields but those that it names. */
export const isClosed = ({ layers }: Shape): boolean =>
  fieldSchemas(layers, {}).some(isImpossible) && keywordIn(layers, 'patternProperties').length === 0;

/** Whether no size is within the bounds of both shapes. */
export function haveNoSizeInCommon(a: Shape, b: Shape, judge: Judge): boolean {
  const [lower, upper] = BOUNDS.get(a.type) ?? [];
  if (!lower || !upper) return false;
  const endsBefore = (low: Shape, high: Shape) => {
    const [end, start] = [boundOf(low, upper, judge), boundOf(high, lower, judge)];
    return end.limit < -start.limit || (end.limit === -start.limit && (end.exclusive || start.exclusive));
  };
  return endsBefore(a, b) || endsBefore(b, a);
}

const MOST_VALUES = 256;

/** All that a shape might allow, if that is few enough values to try one by one. */
export function fewValuesOf(shape: Shape): unknown[] | undefined {
  if (shape.values) return shape.values;
  if (shape.type === 'null') return [null];
  if (shape.type === 'boolean') return [true, false];
  if (shape.type !== 'integer') return undefined;
  const [least, most] = [
    -writtenBound(shape, 'minimum', 'integer').limit,
    writtenBound(shape, 'maximum', 'integer').limit,
  ];
  const count = Math.max(0, most - least + 1);
  return count <= MOST_VALUES ? Array.from({ length: count }, (_, index) => least + index) : undefined;
}
