import { printable } from './printable.js';
import { explanationOf, type Reporter, summaryLine } from './report.js';

const COMMANDS = { error: 'error', warn: 'warning', info: 'notice' };

/** Workflow commands, which GitHub Actions shows as annotations on the changed lines. */
export const github: Reporter = (report) => {
  const commands = report.findings.map((finding) => {
    const { file, line, column, rule, severity, revision } = finding;
    const position = revision === undefined ? `,line=${line},col=${column}` : '';
    const properties = `file=${escapeProperty(file)}${position},title=${escapeProperty(rule)}`;
    return `::${COMMANDS[severity]} ${properties}::${explanationOf(finding).map(escapeData).join('%0A')}`;
  });
  const notices = (report.notes ?? []).map((note) => `::notice title=openapi-lint::${escapeData(note)}`);
  return `${[...commands, ...notices, summaryLine(report)].join('\n')}\n`;
};

const escapeData = (text: string) =>
  printable(text.replaceAll('%', '%25').replaceAll('\r', '%0D').replaceAll('\n', '%0A'));

const escapeProperty = (text: string) => escapeData(text).replaceAll(':', '%3A').replaceAll(',', '%2C');
