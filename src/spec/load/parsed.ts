import type { SpecLimits } from './limits.js';
import type { Literals } from './literals.js';
import { Outline } from './outline.js';

export interface ParseOptions {
  limits: SpecLimits;
  literals: Literals;
}

export interface Parsed {
  /** Undefined for a file with no content. */
  value: unknown;
  outline: Outline;
  /** Each key that repeats an earlier one of its object. The later value is the one kept. */
  duplicates: { path: string[]; offset: number }[];
}

/** A file that is one piece of text, or nothing at all. */
export const unstructured = (value?: string): Parsed => ({
  value,
  outline: new Outline(() => undefined),
  duplicates: [],
});
