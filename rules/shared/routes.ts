import type { RuleContext } from '../../src/lint/define-rule.js';
import type { DriftFinding } from '../../src/lint/drift/drift.js';

/** Reports how the routes differ from their operations in one section. There is nothing without `--routes`. */
export function reportDrift(
  section: DriftFinding['section'],
  { drift, report }: Pick<RuleContext, 'drift' | 'report'>,
  requireSchemas = false,
): void {
  for (const finding of drift?.findings ?? []) {
    if (finding.section !== section || (finding.isOfMissingSchema && !requireSchemas)) continue;
    report(finding.node, finding.message, finding.details);
  }
}

export const requireSchemasOption = {
  description:
    'Whether a route with no schema for a part of an operation differs from a spec that describes that part.',
  schema: { type: 'boolean' },
  default: false,
};
