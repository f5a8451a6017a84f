import { printable } from './printable.js';
import { explanationOf, fingerprinter, type Reporter } from './report.js';

const SEVERITIES = { error: 'major', warn: 'minor', info: 'info' };

/** A code quality report, which GitLab shows in a merge request. */
export const gitlab: Reporter = ({ findings }) => {
  const fingerprint = fingerprinter();
  const issues = findings.map((finding) => ({
    type: 'issue',
    check_name: finding.rule,
    description: explanationOf(finding).map(printable).join(' '),
    severity: SEVERITIES[finding.severity],
    fingerprint: fingerprint(finding),
    location: { path: finding.file, lines: { begin: finding.revision === undefined ? finding.line : 1 } },
  }));
  return `${JSON.stringify(issues, null, 2)}\n`;
};
