import { type Report, summarize } from '../../lint/reporters/index.js';

/** Fails the run on an error, or on more warnings than `maxWarnings`. */
export function setExitStatus(report: Report, maxWarnings = Number.POSITIVE_INFINITY): void {
  const { errors, warnings } = summarize(report);
  if (warnings > maxWarnings) process.stderr.write(`openapi-lint: more warnings than the ${maxWarnings} allowed\n`);
  if (errors > 0 || warnings > maxWarnings) process.exitCode = 1;
}
