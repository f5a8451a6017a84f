import { type Pair, subjectOf } from '../../spec/compare/difference.js';
import type { MergedSpec } from '../../spec/merge/merged-spec.js';
import type { Report } from '../reporters/index.js';
import { type Change, findChanges } from './find-changes.js';

/** What changed without a break. `changes` are those from the old spec to the new. */
export function changelogOf({ before, after }: Pair<MergedSpec>, changes: Change[]): Report['changelog'] {
  const harmless = changes.filter(({ difference }) => difference.verdict === 'harmless');
  const told = (isDeprecation: boolean) =>
    harmless
      .filter(({ difference }) => (difference.kind === 'deprecated') === isDeprecation)
      .map((change) => sentence(change, change.difference.change));
  // What was added is what going back would take away.
  const added = findChanges({ before: after, after: before }).flatMap(addition);
  return [
    { title: 'Added', entries: added },
    { title: 'Deprecated', entries: told(true) },
    { title: 'Removed without a break', entries: told(false) },
  ].filter(({ entries }) => entries.length > 0);
}

export const sentence = ({ difference, operation }: Change, predicate: string): string =>
  `${subjectOf(difference, operation)} ${predicate}.`;

function addition(change: Change): string[] {
  const { kind, topic, states, part } = change.difference;
  if (kind === 'media-type-removed') return [sentence(change, `now ${states.before}`)];
  if (topic === 'operation' || topic === 'status' || kind === 'input-removed' || kind === 'output-removed') {
    return [sentence(change, 'is new')];
  }
  const isNewValue = part.flow === 'input' && ['enum', 'mapping', 'alternative'].includes(topic);
  return isNewValue && states.before ? [sentence(change, states.before.replace('may', 'may now'))] : [];
}
