import type { Finding } from '../finding.js';
import { printable } from './printable.js';
import { groupByFile, type Reporter, severityWord } from './report.js';

/** A suite for each file and a failed case for each finding. */
export const junit: Reporter = ({ findings, files = [] }) => {
  const groups = groupByFile(findings);
  // Jenkins and others fail a build whose report holds no tests, so a clean file is a case that passes.
  const names = new Set([...files, ...groups.keys()]);
  if (names.size === 0) names.add('openapi-lint');
  const tests = findings.length + names.size - groups.size;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="openapi-lint" tests="${tests}" failures="${findings.length}" errors="0">`,
    ...[...names].map((file) => suite(xml(file), groups.get(file) ?? [])),
    '</testsuites>\n',
  ].join('\n');
};

function suite(name: string, findings: Finding[]): string {
  const cases = findings.map(failedCase);
  if (cases.length === 0) cases.push(`    <testcase classname="${name}" name="no findings" file="${name}"/>`);
  const opening = `  <testsuite name="${name}" tests="${cases.length}" failures="${findings.length}" errors="0">`;
  return `${opening}\n${cases.join('\n')}\n  </testsuite>`;
}

function failedCase(finding: Finding): string {
  const { line, column } = finding;
  const [file, rule, message, hint] = [finding.file, finding.rule, finding.message, finding.hint].map(xml);
  const details = `${file}:${line}:${column} ${message}${hint ? `\nHow to fix: ${hint}` : ''}`;
  return [
    `    <testcase classname="${file}" name="${rule} at ${line}:${column}" file="${file}" line="${line}">`,
    `      <failure type="${severityWord(finding)}" message="${message}">${details}</failure>`,
    '    </testcase>',
  ].join('\n');
}

const xml = (text: string) => printable(text).replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
