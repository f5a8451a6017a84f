import { SpecNode } from '../document/spec-node.js';
import { keywordIn, propertiesOf } from '../schema/layers.js';
import { areDisjoint, compareAnnotations, compareConditions, haveOtherTags, needsOtherField } from './conditions.js';
import { compareFields, compareItems } from './containers.js';
import { byAge, type Mismatch, type Outcome, type Roles } from './difference.js';
import type { Judge } from './judge.js';
import { compareLimits, fewValuesOf } from './limits.js';
import { fieldSchemas, fieldsOf, namedFields } from './members.js';
import { canonical, effectiveLayers, type Shape } from './shapes.js';

/** All that stands between one form of the sender's and one of the receiver's. */
function* compareShapes(shapes: Roles<Shape>, judge: Judge): Generator<Outcome> {
  yield* compareLimits(shapes, judge);
  if (shapes.sender.type === 'object') yield* compareFields(shapes, judge);
  if (shapes.sender.type === 'array') yield* compareItems(shapes, judge);
  yield* compareConditions(shapes, judge);
  yield* compareAnnotations(shapes, judge);
}

/**
 * Holds one of the sender's forms against the receiver's forms of its type. If none takes all of it, the outcomes are
 * those of the one that stands for it. `siblings` are all the sender's forms.
 */
export function* compareWithCandidates(
  sent: Shape,
  siblings: Shape[],
  candidates: [Shape, ...Shape[]],
  judge: Judge,
): Generator<Outcome> {
  const against = (receiver: Shape, sender = sent) => withShape(compareShapes({ sender, receiver }, judge), sender);
  if (candidates.length === 1 && sent.branches.length === 0) return yield* against(candidates[0]);

  const ranked = candidates
    .map((shape) => ({ shape, score: likeness(sent, shape, judge) }))
    .sort((a, b) => b.score - a.score);
  const { shape: best, score } = ranked[0] as (typeof ranked)[number];
  if (judge.holds(against(best))) return yield* against(best);

  const names = namedFields(sent.layers, judge.flow);
  const others = ranked
    .slice(1)
    .map(({ shape }) => shape)
    .filter((shape) => !needsOtherField(shape, names, judge) && !areDisjoint(sent, shape, judge));
  const taker = others.find((shape) => judge.holds(against(shape)));
  const hasNamesake = score >= NAMESAKE;
  if (taker && !(hasNamesake && judge.flow)) return yield* against(taker);
  if (!taker && others.length > 0) {
    const isTaken = (part: Shape) => [best, ...others].some((shape) => judge.holds(against(shape, part)));
    if (splitsOf(sent, judge).some((parts) => parts.every(isTaken))) return;
  }

  const isClaimed = siblings.some((sibling) => sibling.type === sent.type && likeness(sibling, best, judge) > score);
  if (sent.branches.length > 0 && !hasNamesake && (score === 0 || isClaimed)) {
    return yield lostAlternative(sent, best, others, judge);
  }
  // Several of the receiver's forms may take between them what none takes alone.
  const isDoubtful = hasNamesake ? taker !== undefined : others.length > 0;
  for (const outcome of against(best)) yield isDoubtful ? doubted(outcome) : outcome;
}

function* withShape(outcomes: Iterable<Outcome>, shape: Shape): Generator<Outcome> {
  for (const outcome of outcomes) yield 'kind' in outcome ? { ...outcome, shape } : outcome;
}

/** Doubt is about which values get through. That a field is no longer described stays certain. */
export function doubted<Found extends Outcome>(outcome: Found): Found {
  if (!('kind' in outcome)) return { ...outcome, isDoubtful: true };
  const isAboutValues = outcome.verdict === 'breaks' && outcome.shows && outcome.kind !== 'output-removed';
  return isAboutValues ? { ...outcome, verdict: 'unsure' } : outcome;
}

/** For each required field with a few values, the shape once for each value: a union may be written either way. */
function splitsOf(shape: Shape, judge: Judge): Shape[][] {
  return [...fieldsOf(shape.layers, judge.flow)].flatMap(([name, { required }]) => {
    const forms = required ? judge.shapesOf(fieldSchemas(shape.layers, { name })) : [];
    const cases = forms.flatMap(
      (form): object[] => fewValuesOf(form)?.map((value) => ({ const: value })) ?? [{ type: form.type }],
    );
    const narrowed = (schema: object) => new SpecNode({ properties: { [name]: schema } });
    return cases.length > 1 ? [cases.map((schema) => ({ ...shape, layers: [...shape.layers, narrowed(schema)] }))] : [];
  });
}

/** The schema that sets a form apart from the others. */
const coreOf = ({ branches, layers }: Shape) => branches.at(-1)?.resolve() ?? layers[0];

/** The name by which a form was referred to. */
function nameOf(shape: Shape): string | undefined {
  const core = coreOf(shape);
  return core?.via ? core.key : undefined;
}

const NAMESAKE = 10;
const TWIN = 100;

/** Zero for forms that cannot stand for each other. */
function likeness(a: Shape, b: Shape, { twins }: Judge): number {
  const [ours, theirs] = [propertiesOf(a.layers), propertiesOf(b.layers)];
  const [core, otherCore, name] = [coreOf(a), coreOf(b), nameOf(a)];
  const bonus =
    (core && otherCore && twins.are(core, otherCore) ? TWIN : 0) +
    (name !== undefined && name === nameOf(b) ? NAMESAKE : 0);
  if (haveOtherTags(a, b)) return bonus;
  const shared = [...ours.keys()].filter((field) => theirs.has(field)).length;
  const all = ours.size + theirs.size - shared;
  const overlap = ours.size === 0 || theirs.size === 0 ? (all === 0 ? 1 : 0.1) : shared / all;
  const isLike = (keyword: string) =>
    canonical(keywordIn(a.layers, keyword).map(({ value }) => value)) ===
    canonical(keywordIn(b.layers, keyword).map(({ value }) => value));
  return bonus + overlap * (1 + Number(a.type === b.type) + ['required', 'format'].filter(isLike).length / 10);
}

function lostAlternative(sent: Shape, nearest: Shape, others: Shape[], judge: Judge): Mismatch {
  const { flow = 'input' } = judge;
  const name = nameOf(sent);
  const kept = propertiesOf(nearest.layers);
  const own = [...namedFields(effectiveLayers(sent.branches), flow)].filter((field) => !kept.has(field));
  const isSure = name !== undefined || own.length > 0 || (others.length === 0 && areDisjoint(sent, nearest, judge));
  const described = name === undefined ? own[0] && `the form with "${own[0]}"` : `"${name}"`;
  const form = described || `the form of type ${sent.type}`;
  return {
    kind: 'type-changed',
    verdict: isSure ? 'breaks' : 'unsure',
    topic: 'alternative',
    nodes: byAge({ sender: sent.branches.at(-1), receiver: nearest.branches.at(-1)?.parent }, flow),
    side: flow === 'input' ? 'before' : 'after',
    change:
      flow === 'input'
        ? `no longer accepts ${described || 'one of its forms'}`
        : `may now be ${described || 'of a new form'}`,
    states: byAge({ sender: `may be ${form}`, receiver: undefined }, flow),
    shape: sent,
    shows: () => true,
  };
}
