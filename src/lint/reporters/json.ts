import { type Reporter, summarize } from './report.js';

/** For scripts. Fields are listed one by one, so that nothing internal becomes part of the format. */
export const json: Reporter = (report) => {
  const findings = report.findings.map(({ rule, severity, message, file, line, column, pointer, hint }) => {
    return { rule, severity, message, file, line, column, pointer, hint };
  });
  return `${JSON.stringify({ findings, summary: summarize(report) }, null, 2)}\n`;
};
