import { printable } from './printable.js';
import { type Reporter, severityWord, summaryLine } from './report.js';

/** Workflow commands, which GitHub Actions shows as annotations on the changed lines. */
export const github: Reporter = (report) => {
  const commands = report.findings.map((finding) => {
    const { file, line, column, rule, message, hint } = finding;
    const properties = `file=${escapeProperty(file)},line=${line},col=${column},title=${escapeProperty(rule)}`;
    return `::${severityWord(finding)} ${properties}::${[message, hint].filter(Boolean).map(escapeData).join('%0A')}`;
  });
  return `${[...commands, summaryLine(report)].join('\n')}\n`;
};

const escapeData = (text: string) =>
  printable(text.replaceAll('%', '%25').replaceAll('\r', '%0D').replaceAll('\n', '%0A'));

const escapeProperty = (text: string) => escapeData(text).replaceAll(':', '%3A').replaceAll(',', '%2C');
