import { isDeepStrictEqual } from 'node:util';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { isMarked, keywordIn } from '../../spec/schema/layers.js';
import type { Severity } from '../finding.js';
import type { Shape } from '../schemas/shapes.js';
import { byRole, type Pair } from './change.js';
import type { Scope } from './scope.js';

const BOUNDS: Record<string, string[]> = {
  string: ['minLength', 'maxLength'],
  number: ['minimum', 'maximum'],
  integer: ['minimum', 'maximum'],
  array: ['minItems', 'maxItems'],
  object: ['minProperties', 'maxProperties'],
};
const WIDER_FORMATS: Record<string, string> = { int32: 'int64', float: 'double', uri: 'uri-reference' };
const UNDECIDABLE = ['not', 'if', 'then', 'else', 'contains', 'propertyNames', 'dependentRequired', 'dependentSchemas'];

/** Reports each limit that the receiver sets and the sender does not keep. */
export function compareConstraints(shapes: Pair<Shape>, scope: Scope): void {
  const { sender, receiver } = byRole(shapes, scope.flow);
  const report = (sent: SpecNode | undefined, expected: SpecNode, severity?: Severity) => {
    const [before, after] = scope.flow === 'input' ? [sent, expected] : [expected, sent];
    scope.report('constraint-changed', after ?? expected, describeChange(before, after), severity);
  };
  const check = (
    keyword: string,
    keeps: (sent: unknown, expected: unknown) => boolean,
    judge: (sent?: SpecNode) => Severity,
  ) => {
    const promises = keywordIn(sender.layers, keyword);
    for (const expected of keywordIn(receiver.layers, keyword)) {
      if (!promises.some(({ value }) => keeps(value, expected.value)))
        report(promises[0], expected, judge(promises[0]));
    }
  };

  for (const keyword of sender.type === 'any' ? new Set(Object.values(BOUNDS).flat()) : (BOUNDS[sender.type] ?? [])) {
    const [sent, expected] = [boundOf(sender, keyword, sender.type), boundOf(receiver, keyword, sender.type)];
    if (expected.node && !isWithin(sent, expected)) report(sent.node, expected.node);
  }
  // A sender that lists its values is judged by them.
  if (sender.values || sender.type === 'null') return;
  check(
    'multipleOf',
    (sent, expected) => isMultiple(Number(sent), Number(expected)),
    () => 'error',
  );
  check('pattern', Object.is, (sent) => (sent ? 'warn' : 'error'));
  check(
    'format',
    (sent, expected) => sent === expected || WIDER_FORMATS[String(sent)] === expected,
    (sent) => (sent ? 'error' : 'warn'),
  );
  if (isMarked(receiver.layers, 'uniqueItems'))
    check(
      'uniqueItems',
      (sent) => sent === true,
      () => 'error',
    );
  for (const keyword of UNDECIDABLE) check(keyword, isDeepStrictEqual, () => 'warn');
}

/** A lower bound is negated, so that less is always tighter. */
interface Bound {
  limit: number;
  exclusive: boolean;
  node?: SpecNode;
}

const isWithin = (a: Bound, b: Bound) => a.limit < b.limit || (a.limit === b.limit && (a.exclusive || !b.exclusive));

function boundOf({ layers, values }: Shape, keyword: string, type: string): Bound {
  const sign = keyword.startsWith('max') ? 1 : -1;
  const isNumeric = keyword.endsWith('imum');
  const exclusiveKeyword = sign > 0 ? 'exclusiveMaximum' : 'exclusiveMinimum';
  let tightest: Bound = { limit: sign < 0 && !isNumeric ? 0 : Number.POSITIVE_INFINITY, exclusive: false };
  for (const node of [...keywordIn(layers, keyword), ...(isNumeric ? keywordIn(layers, exclusiveKeyword) : [])]) {
    if (typeof node.value !== 'number') continue;
    const flag = node.parent?.get(exclusiveKeyword);
    const exclusive = isNumeric && (node.key === exclusiveKeyword || flag?.value === true);
    const limit = sign * node.value;
    const bound =
      type === 'integer'
        ? { limit: exclusive ? Math.ceil(limit) - 1 : Math.floor(limit), exclusive: false, node }
        : { limit, exclusive, node };
    if (isWithin(bound, tightest)) tightest = bound;
  }
  if (!values || !(isNumeric || type === 'string')) return tightest;
  const sizes = values.map((text) => sign * (isNumeric ? Number(text) : [...JSON.parse(text)].length));
  const listed = { ...tightest, limit: sizes.reduce((a, b) => Math.max(a, b)), exclusive: false };
  return isWithin(listed, tightest) ? listed : tightest;
}

const isMultiple = (value: number, step: number) => Math.abs(value / step - Math.round(value / step)) < 1e-9;

function describeChange(before: SpecNode | undefined, after: SpecNode | undefined): string {
  const [was, is] = [before && show(before), after && show(after)];
  if (was === is) return `has another ${is}`;
  return was && is ? `now has ${is} in place of ${was}` : is ? `now has ${is}` : `no longer has ${was}`;
}

function show({ key, value, parent }: SpecNode): string {
  if (typeof value === 'object') return `"${key}"`;
  const isExclusive = key.endsWith('imum') && parent?.get(`exclusiveM${key.slice(1)}`).value === true;
  return `${key} ${JSON.stringify(value)}${isExclusive ? ' (exclusive)' : ''}`;
}
