import { createHash } from 'node:crypto';
import type { Finding } from '../finding.js';
import { type Reporter, severityWord } from './report.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

/** SARIF 2.1.0, which GitHub code scanning and most security dashboards read. */
export const sarif: Reporter = ({ findings, describeRule }) => {
  const ids = [...new Set(findings.map(({ rule }) => rule))].sort();
  const rules = ids.map((id) => {
    const text = describeRule?.(id) ?? id;
    return { id, shortDescription: { text }, fullDescription: { text }, help: { text } };
  });
  const fingerprint = fingerprinter();
  const results = findings.map((finding) => ({
    ruleId: finding.rule,
    ruleIndex: ids.indexOf(finding.rule),
    level: severityWord(finding),
    message: { text: withoutLinks([finding.message, finding.hint].filter(Boolean).join('\n')) },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: toUri(finding.file) },
          region: { startLine: finding.line, startColumn: finding.column },
        },
        logicalLocations: [{ fullyQualifiedName: finding.pointer }],
      },
    ],
    partialFingerprints: { 'openapiLint/v1': fingerprint(finding) },
  }));
  const run = { tool: { driver: { name: 'openapi-lint', rules } }, columnKind: 'utf16CodeUnits', results };
  return `${JSON.stringify({ $schema: SCHEMA, version: '2.1.0', runs: [run] }, null, 2)}\n`;
};

/** A viewer reads `[text](target)` in a message as a link. */
const withoutLinks = (text: string) => text.replace(/\[([^[\]]*)\]\(/g, '\\[$1\\](');

const toUri = (file: string) => Buffer.from(file).toString().split('/').map(encodeURIComponent).join('/');

/** Identifies a finding without its line, so that a dashboard follows it when the file changes around it. */
function fingerprinter(): (finding: Finding) => string {
  const seen = new Map<string, number>();
  return ({ rule, file, pointer }) => {
    const hash = createHash('sha256').update(`${rule}\0${file}\0${pointer}`).digest('hex').slice(0, 32);
    const occurrence = (seen.get(hash) ?? 0) + 1;
    seen.set(hash, occurrence);
    return `${hash}:${occurrence}`;
  };
}
