import type { SpecNode } from '../document/spec-node.js';
import { keywordIn } from '../schema/layers.js';
import { allows, isReceived, keeps } from './allows.js';
import { compareWithCandidates, doubted } from './alternatives.js';
import { compareAnnotations } from './conditions.js';
import {
  both,
  bothRoles,
  byAge,
  type Comparison,
  compareDeprecation,
  type Flow,
  type Mismatch,
  type Outcome,
  type Roles,
  wordsFor,
} from './difference.js';
import { compareDiscriminators } from './discriminators.js';
import type { Judge } from './judge.js';
import { boundOf, fewValuesOf, keywordMismatch, listOf, valuesMismatch } from './limits.js';
import { dependenciesOf, itemSchemas } from './members.js';
import {
  canonical,
  covers,
  effectiveLayers,
  leadsNowhere,
  ofType,
  type Shape,
  schemasOf,
  TYPES,
  typeOf,
} from './shapes.js';
import { isVersion30 } from './version.js';

/** One step of a comparison: what differs at this value, and which comparisons of the values inside it follow. */
export function* compareSchemas(comparison: Comparison, judge: Judge): Generator<Outcome> {
  const { flow = 'input' } = judge;
  const layers = bothRoles(comparison, effectiveLayers);
  const broken = bothRoles(layers, (side) => side.find(leadsNowhere));
  if (broken.sender || broken.receiver) return yield unresolved(byAge(broken, flow));

  const shapes = bothRoles(comparison, judge.shapesOf);
  const refused: unknown[] = [];
  let lostAlternative = false;
  for (const sent of shapes.sender) {
    // Text has no way to say null.
    if (sent.type === 'null' && judge.isText) continue;
    for (const outcome of compareForm(sent, comparison, shapes, refused, judge)) {
      lostAlternative ||= 'kind' in outcome && outcome.topic === 'alternative';
      yield hasConditions(sent) ? doubted(outcome) : outcome;
    }
  }
  if (refused.length > 0) yield refusedValues(refused, layers, shapes, flow);
  if (!judge.flow) return;
  yield* compareDiscriminators(layers, lostAlternative, judge);
  yield* compareDefaults(layers, shapes, judge);
  yield* compareDeprecation(both(byAge(layers, flow), (side) => keywordIn(side, 'deprecated')[0]));
}

/** Such a form may allow less than its other keywords say. */
const hasConditions = ({ layers, unexpanded }: Shape) =>
  unexpanded.length > 0 ||
  dependenciesOf(layers).length > 0 ||
  ['not', 'if'].some((keyword) => keywordIn(layers, keyword).length > 0);

export function unresolved(references: Mismatch['nodes']): Mismatch {
  const states = both(references, (reference) => reference && 'has a reference that leads nowhere');
  const change = 'was not compared, since a reference leads nowhere';
  return { kind: 'not-compared', verdict: 'unsure', topic: '$ref', nodes: references, change, states };
}

/** A form with few values is judged by trying each, which is exact. Those that fail are added to `refused`. */
function* compareForm(
  sent: Shape,
  comparison: Comparison,
  shapes: Roles<Shape[]>,
  refused: unknown[],
  judge: Judge,
): Generator<Outcome> {
  const members = fewValuesOf(sent)?.filter((value) => sent.isDubious || allows(sent.layers, value, judge.flow));
  const failing = members?.filter((value) => !isReceived(comparison, value));
  const isWhole = sent.values?.every(Number.isInteger) ?? false;
  const candidates = shapes.receiver.filter(({ type }) => covers(type, isWhole ? 'integer' : sent.type));
  const [first, ...others] = candidates.filter(({ values }) => !values);
  if (members?.length === 0 || (sent.type === 'null' && candidates.some(({ isDubious }) => isDubious))) return;

  if (failing?.length === 0 && (candidates.length > 0 || judge.isText)) {
    const [only, another] = candidates;
    if (only && !another && sent.type !== 'null') yield* compareAnnotations({ sender: sent, receiver: only }, judge);
  } else if (candidates.length === 0) {
    if (!judge.isText || !readsAlike(sent, shapes.receiver, judge)) yield changedType(sent, comparison, shapes, judge);
  } else if (failing && (sent.type !== 'integer' || sent.values || !first)) {
    const limit =
      others.length === 0 && first?.layers.flatMap((layer) => layer.children()).find((key) => !keeps(key, failing[0]));
    if (!limit) refused.push(...failing);
    else {
      const nodes = { sender: keywordIn(sent.layers, limit.key)[0], receiver: limit };
      const mismatch = keywordMismatch(limit.key, nodes, 'breaks', judge, (value) => !keeps(limit, value));
      if (nodes.sender?.value === limit.value) refused.push(...failing);
      else yield { ...mismatch, shape: sent };
    }
  } else if (first) yield* compareWithCandidates(sent, shapes.sender, [first, ...others], judge);
  else yield nowListed(sent, candidates, judge);
}

/** Whether a parameter of another type takes the same text: a number as a string, or one value as a list of one. */
function readsAlike(sent: Shape, receivers: Shape[], judge: Judge): boolean {
  if (sent.type === 'array' || sent.type === 'object') return false;
  return receivers.some((shape) => {
    if (shape.type === 'string') return judge.includes(shape.layers, ofType('string'));
    if (shape.type !== 'array' || boundOf(shape, 'minItems', judge).limit < -1) return false;
    const receiver = itemSchemas(shape.layers, 0);
    return judge.holds([{ comparison: { sender: schemasOf(sent), receiver, flow: undefined, isText: true } }]);
  });
}

function describeTypes(shapes: Shape[]): string {
  const types = new Set(shapes.map(({ type }) => type));
  return TYPES.every((type) => types.has(type)) ? 'any type' : [...types].join(' or ') || 'nothing';
}

function changedType(sent: Shape, comparison: Comparison, shapes: Roles<Shape[]>, judge: Judge): Mismatch {
  const { flow = 'input' } = judge;
  const layers = byAge(bothRoles(comparison, effectiveLayers), flow);
  const types = both(byAge(shapes, flow), describeTypes);
  // The old side may have meant null by a `nullable` that does not say it, and its clients may have read it so.
  const wasMeant =
    sent.type === 'null' &&
    (flow === 'input'
      ? sent.isDubious
      : keywordIn(layers.before, 'nullable').some((flag) => flag.value && !isVersion30(flag)));
  const hasPattern = ({ layers }: Shape) => keywordIn(layers, 'pattern').length > 0;
  const mayReadAlike = judge.isText && sent.type !== 'array' && [sent, ...shapes.receiver].some(hasPattern);
  return {
    kind: 'type-changed',
    verdict: wasMeant ? 'risky' : mayReadAlike ? 'unsure' : 'breaks',
    topic: sent.isDubious ? 'nullable' : 'type',
    nodes: both(layers, (side) => keywordIn(side, 'type')[0]),
    side: 'after',
    change: `changed from ${types.before} to ${types.after}`,
    states: both(types, (type) =>
      type === 'nothing' ? 'allows no value' : `has ${type === 'any type' ? type : `the type ${type}`}`,
    ),
    shape: sent,
    shows: wasMeant ? undefined : () => true,
  };
}

const listIn = (layers: SpecNode[]) => keywordIn(layers, 'enum')[0] ?? keywordIn(layers, 'const')[0];

function refusedValues(values: unknown[], layers: Roles<SpecNode[]>, shapes: Roles<Shape[]>, flow: Flow): Mismatch {
  const shape = shapes.sender.find(
    (each) => covers(each.type, typeOf(values[0])) && allows(each.layers, values[0], flow),
  );
  // Narrowed to the refused values, so that the search for an example need not go through a long list.
  return {
    ...valuesMismatch(values, bothRoles(layers, listIn), flow),
    shape: shape && { ...shape, values },
    shows: () => true,
  };
}

function nowListed(sent: Shape, candidates: Shape[], { flow = 'input' }: Judge): Mismatch {
  const listed = listOf(candidates.flatMap(({ values }) => values ?? []));
  return {
    kind: 'enum-changed',
    verdict: keywordIn(sent.layers, 'pattern').length > 0 ? 'unsure' : 'breaks',
    topic: 'unlisted',
    nodes: byAge({ sender: undefined, receiver: listIn(candidates[0]?.layers ?? []) }, flow),
    change: flow === 'input' ? 'is now limited to listed values' : 'is no longer limited to listed values',
    states: byAge({ sender: 'lists no values', receiver: `is limited to ${listed}` }, flow),
    shape: sent,
    shows: () => true,
  };
}

/** A client that leaves a value out, or finds it left out, counts on its default. */
function* compareDefaults(layers: Roles<SpecNode[]>, shapes: Roles<Shape[]>, judge: Judge): Generator<Mismatch> {
  const { flow = 'input' } = judge;
  const defaultOf = (role: keyof Roles<unknown>) =>
    keywordIn([...layers[role], ...shapes[role].flatMap((shape) => shape.layers)], 'default')[0];
  const nodes = byAge({ sender: defaultOf('sender'), receiver: defaultOf('receiver') }, flow);
  const values = both(
    nodes,
    (node) => node && canonical(judge.isText && typeof node.value !== 'object' ? String(node.value) : node.value),
  );
  if (values.before === undefined || values.before === values.after) return;
  const words = wordsFor(
    'default',
    both(nodes, (node) => node && `the default ${JSON.stringify(node.value)}`),
  );
  yield { kind: 'default-changed', verdict: 'risky', topic: 'default', nodes, ...words };
}
