export type Severity = 'error' | 'warn';

/** One fault, placed at the key of the offending node in the file where that node was written. */
export interface Finding {
  rule: string;
  severity: Severity;
  message: string;
  /** Relative to the working folder, with forward slashes. */
  file: string;
  /** Starts at 1. */
  line: number;
  /** Starts at 1. */
  column: number;
  /** The node's JSON Pointer within `file`. */
  pointer: string;
  /** How to fix it. */
  hint: string;
  /** An edit that is certain to mend it, and the node to make it on. */
  fix?: Fix & { file: string; pointer: string };
}

/** `quote` puts a scalar in quotes; `add` adds entries to an object. */
export type Fix = { kind: 'quote' } | { kind: 'add'; entries: Record<string, unknown> };

/** @internal Whether a whole file could not be used, so that nothing else is known of it. */
export const isFatal = ({ rule, pointer, severity }: Finding): boolean =>
  rule === 'syntax' && pointer === '' && severity === 'error';
