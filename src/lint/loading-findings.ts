import type { MergedSpec } from '../spec/merge/merged-spec.js';
import { builtInRules } from './catalogue.js';
import { Collector } from './collector.js';
import type { Finding } from './finding.js';
import { sortFindings } from './lint.js';

/**
 * What loading and merging found, for a command that goes on to use the document. An error means that the document
 * is not what its parts say, so no config or `x-lint-ignore` can silence one.
 */
export function loadingFindings({ origins, problems }: MergedSpec): Finding[] {
  const collector = new Collector(origins, () => false);
  for (const problem of problems) {
    const rule = builtInRules.find(({ id }) => id === problem.kind);
    if (rule) collector.reportProblem({ rule, severity: problem.harmless ? 'warn' : 'error', options: {} }, problem);
  }
  return sortFindings(collector.findings);
}
