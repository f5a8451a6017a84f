import { groupBy } from '../../util/group-by.js';
import type { Finding } from '../finding.js';
import { printable } from './printable.js';
import { exampleOf, placeOf, type Reporter, severityWord } from './report.js';

/** A suite for each file, and a case for each finding. The case fails unless the finding is only `info`. */
export const junit: Reporter = ({ findings, files = [] }) => {
  const groups = groupBy(findings, ({ file }) => file);
  // Jenkins and others fail a build whose report holds no tests, so a clean file is a case that passes.
  const names = new Set([...files, ...groups.keys()]);
  if (names.size === 0) names.add('openapi-lint');
  const tests = findings.length + names.size - groups.size;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="openapi-lint" tests="${tests}" failures="${failuresAmong(findings)}" errors="0">`,
    ...[...names].map((file) => suite(xml(file), groups.get(file) ?? [])),
    '</testsuites>\n',
  ].join('\n');
};

const failuresAmong = (findings: readonly Finding[]) => findings.filter(({ severity }) => severity !== 'info').length;

function suite(name: string, findings: Finding[]): string {
  const cases = findings.map(testCase);
  if (cases.length === 0) cases.push(`    <testcase classname="${name}" name="no findings" file="${name}"/>`);
  const opening = `  <testsuite name="${name}" tests="${cases.length}" failures="${failuresAmong(findings)}" errors="0">`;
  return `${opening}\n${cases.join('\n')}\n  </testsuite>`;
}

function testCase(finding: Finding): string {
  const { line, column, hint } = finding;
  const [file, rule, message] = [finding.file, finding.rule, finding.message].map(xml);
  const details = [`${placeOf(finding)} ${finding.message}`, exampleOf(finding), hint && `How to fix: ${hint}`]
    .flatMap((text) => (text ? [xml(text)] : []))
    .join('\n');
  return [
    `    <testcase classname="${file}" name="${rule} at ${line}:${column}" file="${file}" line="${line}">`,
    finding.severity === 'info'
      ? `      <system-out>${details}</system-out>`
      : `      <failure type="${severityWord(finding)}" message="${message}">${details}</failure>`,
    '    </testcase>',
  ].join('\n');
}

const xml = (text: string) => printable(text).replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
