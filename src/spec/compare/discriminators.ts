import { isRecord } from '../../util/record.js';
import { itemsOf } from '../document/operations.js';
import type { SpecNode } from '../document/spec-node.js';
import { layersOf, propertiesOf } from '../schema/layers.js';
import { both, bothRoles, byAge, type Outcome, type Roles } from './difference.js';
import type { Judge } from './judge.js';
import { keywordMismatch, valuesMismatch } from './limits.js';
import { choicesIn, effectiveLayers, isAmong, listedValues } from './shapes.js';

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
function tagsOf(subtype: SpecNode, owner: SpecNode): string[] | undefined {
  const name = owner.get('discriminator', 'propertyName').string ?? '';
  return listedValues(effectiveLayers(propertiesOf(effectiveLayers([subtype])).get(name) ?? []))?.map(String);
}

/** The schema whose discriminator has yet to select a subtype. */
const selectorIn = (layers: SpecNode[]) =>
  layers.find(
    (layer) =>
      layer.get('discriminator').exists &&
      ![...subtypesOf(layer).values()].some(
        (subtype) => subtype.resolve().value !== layer.value && isAmong(subtype, layers),
      ),
  );

/** A discriminator makes names into values, and leads to subtypes that nothing else would reach. */
export function* compareDiscriminators(
  layers: Roles<SpecNode[]>,
  lostAlternative: boolean,
  judge: Judge,
): Generator<Outcome> {
  const { flow = 'input' } = judge;
  const { sender, receiver } = bothRoles(layers, selectorIn);
  const nodes = { sender: sender?.get('discriminator'), receiver: receiver?.get('discriminator') };
  if (!sender || !receiver) {
    const owner = sender ?? receiver;
    // Where every branch fixes its own tag, or the receiver is left to read the branches, nothing depends on it.
    const matters = (each: SpecNode) =>
      choicesIn([each]).length === 0
        ? subtypesOf(each).size > 0 && (sender === undefined) === (flow === 'output')
        : each === receiver && [...subtypesOf(each).values()].some((subtype) => !tagsOf(subtype, each));
    if (owner && matters(owner))
      yield { ...keywordMismatch('discriminator', nodes, 'risky', judge), kind: 'type-changed' };
    return;
  }
  const names = both(byAge({ sender, receiver }, flow), (owner) => owner.get('discriminator', 'propertyName'));
  if (names.before.value !== names.after.value) {
    yield {
      kind: 'type-changed',
      verdict: 'breaks',
      topic: 'propertyName',
      nodes: names,
      change: `is now told apart by "${names.after.value}", not "${names.before.value}"`,
      states: both(names, ({ value }) => `is told apart by "${value}"`),
    };
  }
  const expected = subtypesOf(receiver);
  const lost: string[] = [];
  for (const [tag, subtype] of subtypesOf(sender)) {
    const heir = expected.get(tag);
    if (heir) yield { comparison: { sender: [subtype], receiver: [heir], flow } };
    else if (
      !tagsOf(subtype, sender) ||
      choicesIn([sender]).length === 0 ||
      sender.get('discriminator', 'mapping', tag).exists
    )
      lost.push(tag);
  }
  if (lost.length === 0 || lostAlternative) return;
  const isMapped = lost.every((tag) => sender.get('discriminator', 'mapping', tag).exists);
  yield { ...valuesMismatch(lost, nodes, flow), topic: isMapped ? 'mapping' : 'discriminator' };
}
