import type { Finding } from '../finding.js';
import { printable } from './printable.js';
import { groupByFile, type Reporter, severityWord, summaryLine } from './report.js';

const HEADER = '| Line | Severity | Rule | Problem | How to fix |\n| --- | --- | --- | --- | --- |';

/** A table for each file, for a job summary or a pull request comment. */
export const markdown: Reporter = (report) => {
  const tables = [...groupByFile(report.findings)].map(
    ([file, findings]) => `### ${plain(file)}\n\n${HEADER}\n${findings.map(row).join('\n')}`,
  );
  return `${['## openapi-lint', `${summaryLine(report)}.`, ...tables].join('\n\n')}\n`;
};

function row(finding: Finding): string {
  const { line, column, rule, message, hint } = finding;
  return `| ${line}:${column} | ${severityWord(finding)} | ${plain(rule)} | ${plain(message)} | ${plain(hint)} |`;
}

/** GitHub finds mentions and addresses after it has undone escapes; only a comment in between stops it. */
const plain = (text: string) =>
  printable(text)
    .replace(/[\\`*_[\]<>|~&$#]/g, '\\$&')
    .replace(/@(?=\w)|:(?=\/\/)|\bwww(?=\.)/gi, '$&<!---->');
