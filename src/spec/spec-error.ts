/** A fault in a spec, and where it was written. The linter's findings are of this kind. */
export interface SpecFinding {
  rule: string;
  severity: 'error' | 'warn';
  message: string;
  file: string;
  line: number;
  column: number;
  pointer: string;
}

const LISTED = 10;

/** The parts cannot be merged, or the merged spec fails its lint. */
export class SpecError extends Error {
  override readonly name = 'SpecError';

  constructor(readonly findings: readonly SpecFinding[]) {
    const errors = findings.filter(({ severity }) => severity === 'error');
    const lines = errors
      .slice(0, LISTED)
      .map(({ file, line, column, message, rule }) => `\n  ${file}:${line}:${column} ${message} (${rule})`);
    const rest = errors.length > LISTED ? `\n  and ${errors.length - LISTED} more` : '';
    super(`The OpenAPI spec has ${errors.length} error${errors.length === 1 ? '' : 's'}:${lines.join('')}${rest}`);
  }
}
