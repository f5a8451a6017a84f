import { isDeepStrictEqual } from 'node:util';
import { layersOf, propertiesOf } from '../../spec/schema/layers.js';
import { type Shape, valuesOf } from '../schemas/shapes.js';

/** The receiver's shape that stands for the sender's, among those of a fitting type. */
export function matchShape(sent: Shape, candidates: Shape[]): Shape | undefined {
  // With no alternatives on either side there is nothing to choose, and every difference is a change.
  if (!sent.branch && candidates.length === 1) return candidates[0];
  const name = nameOf(sent);
  const namesakes = name === undefined ? [] : candidates.filter((candidate) => nameOf(candidate) === name);
  if (namesakes.length === 1) return namesakes[0];

  let best: Shape | undefined;
  let bestScore = 0;
  for (const candidate of namesakes.length > 0 ? namesakes : candidates) {
    const score = likeness(sent, candidate);
    if (score > bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

export const nameOf = ({ branch }: Shape) => (branch?.get('$ref').exists ? branch.resolve().key : undefined);

/** Zero for shapes that cannot stand for each other. */
function likeness(a: Shape, b: Shape): number {
  const isTwin = isDeepStrictEqual(a.branch?.resolve().value, b.branch?.resolve().value);
  const [ours, theirs] = [propertiesOf(a.layers), propertiesOf(b.layers)];
  let shared = 0;
  for (const [name, schemas] of ours) {
    const others = theirs.get(name);
    if (!others) continue;
    const [tags, otherTags] = [valuesOf(layersOf(schemas)), valuesOf(layersOf(others))];
    const isOtherKind = tags && otherTags && !tags.some((tag) => otherTags.includes(tag));
    if (isOtherKind && !isTwin) return 0;
    shared++;
  }
  const all = ours.size + theirs.size - shared;
  const overlap = ours.size === 0 || theirs.size === 0 ? (all === 0 ? 1 : 0.1) : shared / all;
  const sameValues = !b.values || a.values?.some((value) => b.values?.includes(value));
  return overlap * (1 + Number(a.type === b.type) + Number(Boolean(sameValues))) + (isTwin ? 10 : 0);
}
