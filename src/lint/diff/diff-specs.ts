import { locate } from '../../openapi/load/locate.js';
import type { MergedSpec } from '../../openapi/merge/merged-spec.js';
import type { Finding } from '../finding.js';
import { sortFindings } from '../lint.js';
import { both, changeKinds, type Pair } from './change.js';
import { findChanges } from './find-changes.js';

/** The breaking changes between two merged specs, each placed in the file where it shows. */
export function diffSpecs(specs: Pair<MergedSpec>): Finding[] {
  const findings = new Map<string, Finding>();
  for (const { kind, severity, message, node } of findChanges(both(specs, ({ root }) => root))) {
    const { origins } = node.root.value === specs.before.root.value ? specs.before : specs.after;
    const position = locate(origins.placeOf(node));
    const finding = { rule: kind, severity, message, ...position, hint: changeKinds[kind][1] };
    findings.set(`${position.file} ${position.pointer} ${message}`, finding);
  }
  return sortFindings([...findings.values()]);
}
