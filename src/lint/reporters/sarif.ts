import { explanationOf, fingerprinter, type Reporter } from './report.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

const LEVELS = { error: 'error', warn: 'warning', info: 'note' };

/** SARIF 2.1.0, which GitHub code scanning and most security dashboards read. */
export const sarif: Reporter = ({ findings, describeRule, notes = [] }) => {
  const ids = [...new Set(findings.map(({ rule }) => rule))].sort();
  const rules = ids.map((id) => {
    const text = describeRule?.(id) ?? id;
    return { id, shortDescription: { text }, fullDescription: { text }, help: { text } };
  });
  const fingerprint = fingerprinter();
  const results = findings.map((finding) => ({
    ruleId: finding.rule,
    ruleIndex: ids.indexOf(finding.rule),
    level: LEVELS[finding.severity],
    message: { text: withoutLinks(explanationOf(finding).join('\n')) },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: toUri(finding.file) },
          region:
            finding.revision === undefined
              ? { startLine: finding.line, startColumn: finding.column }
              : { startLine: 1 },
        },
        logicalLocations: [{ fullyQualifiedName: finding.pointer }],
      },
    ],
    partialFingerprints: { 'openapiLint/v1': fingerprint(finding) },
  }));
  const notifications = notes.map((note) => ({ level: 'note', message: { text: withoutLinks(note) } }));
  const invocations =
    notes.length > 0 ? [{ executionSuccessful: true, toolExecutionNotifications: notifications }] : undefined;
  const run = { tool: { driver: { name: 'openapi-lint', rules } }, invocations, columnKind: 'utf16CodeUnits', results };
  return `${JSON.stringify({ $schema: SCHEMA, version: '2.1.0', runs: [run] }, null, 2)}\n`;
};

/** A viewer reads `[text](target)` in a message as a link. */
const withoutLinks = (text: string) => text.replace(/\[([^[\]]*)\]\(/g, '\\[$1\\](');

const toUri = (file: string) => Buffer.from(file).toString().split('/').map(encodeURIComponent).join('/');
