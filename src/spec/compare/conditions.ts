import { itemsOf } from '../document/operations.js';
import type { SpecNode } from '../document/spec-node.js';
import { keywordIn, propertiesOf } from '../schema/layers.js';
import { allows, containsRange } from './allows.js';
import { both, bothRoles, byAge, type Mismatch, type Roles } from './difference.js';
import type { Judge } from './judge.js';
import { fewValuesOf, haveNoSizeInCommon, isClosed, keywordMismatch } from './limits.js';
import { dependenciesOf, fieldSchemas, fieldsOf, itemSchemas, namedFields, schemasInPlace } from './members.js';
import {
  canonical,
  covers,
  effectiveLayers,
  isImpossible,
  isProse,
  listedValues,
  ofType,
  rivalsOf,
  type Shape,
  schemasOf,
} from './shapes.js';

/**
 * The keywords whose effect cannot be worked out in general. Each of the receiver's is either shown to be kept, or
 * reported as unsure and left to the search for an example.
 */
export function* compareConditions(shapes: Roles<Shape>, judge: Judge): Generator<Mismatch> {
  const { sender, receiver } = shapes;
  const own = schemasOf(sender);
  const unsure = (expected: SpecNode, sent = keywordIn(sender.layers, expected.key)[0]) =>
    keywordMismatch(expected.key, { sender: sent, receiver: expected }, 'unsure', judge, () => true);

  for (const not of keywordIn(receiver.layers, 'not')) if (!avoids(sender, not, judge.exact())) yield unsure(not);
  yield* compareRivals(shapes, judge);
  for (const list of receiver.unexpanded) {
    if (!sender.unexpanded.some((sent) => sent.key === list.key && judge.twins.are(sent, list))) yield unsure(list);
  }

  for (const test of keywordIn(receiver.layers, 'if')) {
    const twin = keywordIn(sender.layers, 'if').find((sent) => isEquivalent(sent, test, judge));
    const outcomesOf = (node: SpecNode | undefined, keyword: string) => keywordIn([node?.parent ?? []].flat(), keyword);
    for (const keyword of ['then', 'else']) {
      const [expected, sent] = [outcomesOf(test, keyword), outcomesOf(twin, keyword)];
      if (!expected[0] || judge.twins.areAll(sent, expected)) continue;
      const isKept =
        keyword === 'then'
          ? avoids(sender, test, judge.exact()) || judge.includes(expected, [...own, test, ...sent])
          : judge.includes([test], own) || judge.includes(expected, [...own, ...sent]);
      if (!isKept) yield twin ? unsure(expected[0]) : unsure(test);
    }
  }

  for (const contains of sender.type === 'array' ? keywordIn(receiver.layers, 'contains') : []) {
    const { least, most } = containsRange(contains);
    const sent = keywordIn(sender.layers, 'contains');
    const hasEnough = (each: SpecNode) => containsRange(each).least >= least && judge.includes([contains], [each]);
    const hasFewEnough = (each: SpecNode) => containsRange(each).most <= most && judge.includes([each], [contains]);
    const blame = (count: string) => {
      const [our, their] = [sender, receiver].map(({ layers }) => keywordIn(layers, count)[0]);
      return their && our?.value !== their.value ? unsure(their) : unsure(contains);
    };
    if (least > 0 && !sent.some(hasEnough)) yield blame('minContains');
    if (Number.isFinite(most) && !sent.some(hasFewEnough)) yield blame('maxContains');
  }

  for (const keyword of ['unevaluatedItems', 'unevaluatedProperties']) {
    const [sent] = keywordIn(sender.layers, keyword);
    if (sent && losesEvaluated(shapes, judge))
      yield keywordMismatch(
        keyword,
        { sender: sent, receiver: keywordIn(receiver.layers, keyword)[0] },
        'unsure',
        judge,
        () => true,
      );
  }

  if (sender.type !== 'object') return;
  for (const names of keywordIn(receiver.layers, 'propertyNames')) {
    const isKept = isClosed(sender)
      ? [...propertiesOf(sender.layers).keys()].every((name) => allows([names], name, undefined))
      : judge.includes([names], [...keywordIn(sender.layers, 'propertyNames'), ...ofType('string')]);
    if (!isKept) yield unsure(names);
  }
  for (const dependency of dependenciesOf(receiver.layers)) {
    if (!keepsDependency(shapes, dependency, judge)) yield unsure(dependency.parent as SpecNode);
  }
}

/** A `contains`, a condition or another branch lets things past the sender's `unevaluated` keyword, unseen until here. */
function losesEvaluated({ sender, receiver }: Roles<Shape>, judge: Judge): boolean {
  if (sender.type === 'array') {
    const [sent, expected] = [keywordIn(sender.layers, 'contains'), keywordIn(receiver.layers, 'contains')];
    const rest = itemSchemas(receiver.layers, Number.POSITIVE_INFINITY);
    return !judge.twins.areAll(sent, expected) && sent.some((contains) => !judge.includes(rest, [contains]));
  }
  const [sent, expected] = [sender, receiver].map(({ layers }) => propertiesOf(schemasInPlace(layers)));
  const own = propertiesOf(sender.layers);
  const isLost = ([name, schemas]: [string, SpecNode[]]) =>
    !own.has(name) && !expected?.has(name) && !judge.includes(fieldSchemas(receiver.layers, { name }), schemas);
  return sender.type === 'object' && [...(sent ?? [])].some(isLost);
}

const isEquivalent = (a: SpecNode, b: SpecNode, judge: Judge) => judge.includes([a], [b]) && judge.includes([b], [a]);

function keepsDependency({ sender, receiver }: Roles<Shape>, dependency: SpecNode, judge: Judge): boolean {
  const { key: name } = dependency;
  const isNewField =
    judge.flow &&
    propertiesOf(receiver.layers).has(name) &&
    !namedFields(schemasInPlace(sender.layers), judge.flow).has(name);
  if (isNewField || fieldSchemas(sender.layers, { name }).some(isImpossible)) return true;
  const sent = dependenciesOf(sender.layers).filter(({ key }) => key === name);
  if (!Array.isArray(dependency.value)) {
    const schemas = sent.filter(({ value }) => !Array.isArray(value));
    return (
      judge.twins.areAll(schemas, [dependency]) || judge.includes([dependency], [...schemasOf(sender), ...schemas])
    );
  }
  const fields = fieldsOf(sender.layers, judge.flow);
  const present = [name, ...sent.flatMap(itemsOf).map(({ value }) => value)];
  return dependency.value.every((needed) => present.includes(needed) || fields.get(needed)?.required);
}

/** A `oneOf` refuses a value that matches two of its branches. */
function* compareRivals({ sender, receiver }: Roles<Shape>, judge: Judge): Generator<Mismatch> {
  for (const rival of rivalsOf(receiver)) {
    if (avoids(sender, rival, judge)) continue;
    const needs = (shape: Shape, withAlternatives: boolean) =>
      needsOtherField(shape, namedFields(schemasInPlace(sender.layers, withAlternatives), judge.flow), judge);
    const overlapping = judge.shapesOf([rival]).filter((shape) => !areDisjoint(sender, shape, judge));
    if (judge.flow && overlapping.every((shape) => needs(shape, true))) continue;
    const isMixed = judge.flow !== undefined && overlapping.every((shape) => needs(shape, false));
    const isUntagged = judge.flow !== undefined && overlapping.every((shape) => haveOtherTags(sender, shape));
    const { flow = 'input' } = judge;
    yield {
      kind: 'type-changed',
      verdict: isUntagged ? 'risky' : 'unsure',
      // Only a value with the fields of both alternatives, or without the tag that tells them apart, can match both.
      topic: isMixed || isUntagged ? 'mixed-alternatives' : 'oneOf',
      nodes: byAge({ sender: sender.branches.at(-1)?.parent, receiver: rival.parent }, flow),
      change:
        flow === 'input'
          ? 'may now be refused for matching more than one branch of "oneOf"'
          : 'may now match more than one branch of the old "oneOf"',
      states: byAge({ sender: undefined, receiver: 'is refused if it matches two branches of "oneOf"' }, flow),
      shows: (value) => allows([rival], value, judge.flow),
    };
  }
}

/** Whether both shapes list the values of some field, required or not, and have none in common. */
export function haveOtherTags(a: Shape, b: Shape): boolean {
  const theirs = propertiesOf(b.layers);
  return [...propertiesOf(a.layers)].some(([name, schemas]) => {
    const [tags, others] = [schemas, theirs.get(name) ?? []].map((side) =>
      listedValues(effectiveLayers(side))?.map(canonical),
    );
    return tags && others && !tags.some((tag) => others.includes(tag));
  });
}

/** Whether a shape is of an object that requires a field which is not among `names`. */
export const needsOtherField = (shape: Shape, names: ReadonlySet<string>, { flow }: Judge): boolean =>
  shape.type === 'object' &&
  [...fieldsOf(shape.layers, flow)].some(([name, { required }]) => required && !names.has(name));

/** Whether no value of the shape can match `schema`. */
function avoids(shape: Shape, schema: SpecNode, judge: Judge): boolean {
  const excluded = [...keywordIn(shape.layers, 'not'), ...rivalsOf(shape)];
  return (
    excluded.some((own) => judge.twins.are(own, schema)) ||
    judge.shapesOf([schema]).every((other) => areDisjoint(shape, other, judge)) ||
    excluded.some((own) => judge.includes([own], [schema, ...ofType(shape.type)]))
  );
}

/** True only if no value has both shapes. Required fields are followed `depth` levels down. */
export function areDisjoint(a: Shape, b: Shape, judge: Judge, depth = 3): boolean {
  if (!covers(a.type, b.type) && !covers(b.type, a.type)) return true;
  const members = fewValuesOf(a) ?? fewValuesOf(b);
  if (members) return !members.some((value) => allows([...a.layers, ...b.layers], value, judge.flow));
  if (haveNoSizeInCommon(a, b, judge)) return true;
  if (a.type !== 'object' || depth === 0) return false;
  return [a, b].some(({ layers }) =>
    [...fieldsOf(layers, judge.flow)].some(([name, { required }]) => {
      if (!required) return false;
      const [ours, theirs] = [fieldSchemas(a.layers, { name }), fieldSchemas(b.layers, { name })];
      const others = judge.shapesOf(theirs);
      return judge.shapesOf(ours).every((our) => others.every((their) => areDisjoint(our, their, judge, depth - 1)));
    }),
  );
}

const UNDERSTOOD = new Set(
  `$ref $dynamicRef additionalItems additionalProperties allOf anyOf const contains contentEncoding contentMediaType
  contentSchema default dependencies dependentRequired dependentSchemas deprecated discriminator else enum
  exclusiveMaximum exclusiveMinimum format if items maxContains maxItems maxLength maxProperties maximum minContains
  minItems minLength minProperties minimum multipleOf not nullable oneOf pattern patternProperties prefixItems properties
  propertyNames readOnly required then type unevaluatedItems unevaluatedProperties uniqueItems writeOnly xml
  x-extensible-enum`.split(/\s+/),
);

/** The keywords that refuse no value, and those that are not known here: that they differ is all that can be said. */
export function* compareAnnotations(shapes: Roles<Shape>, judge: Judge): Generator<Mismatch> {
  const { sender, receiver } = shapes;
  const unknown = [...sender.layers, ...receiver.layers]
    .flatMap((layer) => (Array.isArray(layer.value) ? [] : layer.children().map(({ key }) => key)))
    .filter((keyword) => !UNDERSTOOD.has(keyword) && !isProse(keyword));
  for (const keyword of new Set(unknown)) {
    // Some generators move a keyword that OpenAPI does not know into an extension.
    const nodes = bothRoles(
      shapes,
      ({ layers }) => keywordIn(layers, keyword)[0] ?? keywordIn(layers, `x-${keyword}`)[0],
    );
    if (canonical(nodes.sender?.value) === canonical(nodes.receiver?.value)) continue;
    const mismatch = keywordMismatch(keyword, nodes, 'unsure', judge);
    yield { ...mismatch, kind: 'not-compared', change: `${mismatch.change}, a keyword whose effect is not known` };
  }

  const xml = bothRoles(shapes, ({ layers }) => keywordIn(layers, 'xml')[0]);
  const { before, after } = both(byAge(xml, 'input'), (node) =>
    canonical(
      Object.entries(node?.value ?? {})
        .filter(([key, value]) => value !== false && !isProse(key))
        .sort(),
    ),
  );
  if (before !== after) yield { ...keywordMismatch('xml', xml, 'risky', judge), kind: 'serialization-changed' };

  // A list of values that may grow. Only input counts on it.
  const open = bothRoles(shapes, ({ layers }) => keywordIn(layers, 'x-extensible-enum')[0]);
  if (judge.flow === 'input' && open.sender && open.receiver) {
    const kept = itemsOf(open.receiver).map(({ value }) => canonical(value));
    const isLost = itemsOf(open.sender).some(({ value }) => !kept.includes(canonical(value)));
    if (isLost) yield { ...keywordMismatch('x-extensible-enum', open, 'risky', judge), kind: 'enum-changed' };
  }

  for (const keyword of sender.type === 'string' ? ['contentMediaType', 'contentSchema'] : []) {
    const nodes = bothRoles(shapes, ({ layers }) => keywordIn(layers, keyword)[0]);
    const { sender: sent, receiver: expected } = nodes;
    if (!expected || expected.value === 'application/octet-stream' || sent?.value === expected.value) continue;
    if (keyword === 'contentSchema' && sent && judge.includes([expected], [sent])) continue;
    yield keywordMismatch(keyword, nodes, 'risky', judge);
  }
}
