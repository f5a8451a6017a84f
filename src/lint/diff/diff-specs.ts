import { locate } from '../../spec/load/locate.js';
import type { MergedSpec } from '../../spec/merge/merged-spec.js';
import { type Finding, isFatal } from '../finding.js';
import { sortFindings } from '../lint.js';
import { loadingFindings } from '../loading-findings.js';
import { both, changeKinds, type Pair } from './change.js';
import { findChanges } from './find-changes.js';

/** The breaking changes between two merged specs, each placed in the file where it shows, and what hid any. */
export function diffSpecs(specs: Pair<MergedSpec>): Finding[] {
  const faults = both(specs, (spec) => loadingFindings(spec).filter(({ severity }) => severity === 'error'));
  // All that is in a file which does not parse would show as removed, so nothing is compared.
  const unreadable = [...faults.before, ...faults.after].filter(isFatal);
  const findings = unreadable.length > 0 ? unreadable : [...weigh(faults), ...placeChanges(specs)];
  return sortFindings([
    ...new Map(findings.map((each) => [`${each.file} ${each.pointer} ${each.message}`, each])).values(),
  ]);
}

/** A broken reference or a conflict that the old spec had already is not this change's doing. */
function weigh({ before, after }: Pair<Finding[]>): Finding[] {
  const keyOf = ({ rule, pointer }: Finding) => `${rule} ${pointer}`;
  const [old, current] = [new Set(before.map(keyOf)), new Set(after.map(keyOf))];
  return [...before.filter((fault) => !current.has(keyOf(fault))), ...after].map((fault) =>
    old.has(keyOf(fault)) ? { ...fault, severity: 'warn' } : fault,
  );
}

function placeChanges(specs: Pair<MergedSpec>): Finding[] {
  return findChanges(both(specs, ({ root }) => root)).map(({ kind, severity, message, node }) => {
    const { origins } = node.root.value === specs.before.root.value ? specs.before : specs.after;
    return { rule: kind, severity, message, ...locate(origins.placeOf(node)), hint: changeKinds[kind][1] };
  });
}
