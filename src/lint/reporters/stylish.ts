import type { Finding } from '../finding.js';
import { type CodeFrame, codeFrame } from './code-frame.js';
import { type Palette, palette } from './color.js';
import { printable } from './printable.js';
import { groupByFile, type Reporter, severityWord, summarize, summaryLine } from './report.js';

/** For people: each finding with its place, the line that was written and how to fix it. */
export const stylish: Reporter = (report) => {
  const paint = palette(report.color);
  const blocks: string[] = [];
  for (const [file, findings] of groupByFile(report.findings)) {
    const lines = report.textOf?.(file)?.split(/\r\n?|\n/) ?? [];
    for (const finding of findings) blocks.push(block(finding, codeFrame(lines, finding.line, finding.column), paint));
  }
  const { errors, warnings } = summarize(report);
  const tint = errors > 0 ? paint.red : warnings > 0 ? paint.yellow : paint.green;
  blocks.push(paint.bold(tint(summaryLine(report))));
  const fixable = report.fixed === undefined ? report.findings.filter(({ fix }) => fix).length : 0;
  return `${blocks.join('\n\n')}\n${fixable > 0 ? `--fix has an edit for ${fixable} of them.\n` : ''}`;
};

function block(finding: Finding, frame: CodeFrame | undefined, paint: Palette): string {
  const { file, line, column, rule, message, hint } = finding;
  const tint = finding.severity === 'error' ? paint.red : paint.yellow;
  const place = paint.bold(`${printable(file)}:${line}:${column}`);
  const rows = [`${place}  ${tint(severityWord(finding))}  ${printable(message)}  ${paint.dim(printable(rule))}`];
  if (frame) {
    const gutter = (label: number | '') => paint.dim(`  ${String(label).padStart(String(line).length)} |`);
    for (const { number, text } of frame.lines) rows.push(`${gutter(number)} ${text}`);
    rows.push(`${gutter('')} ${' '.repeat(frame.indent)}${tint('^'.repeat(frame.length))}`);
  }
  if (hint) rows.push(`  ${paint.cyan('How to fix:')} ${printable(hint)}`);
  return rows.join('\n');
}
