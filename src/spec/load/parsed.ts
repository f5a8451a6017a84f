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
  outline: new Outline(0, () => undefined),
  duplicates: [],
});

/** Why a file's text cannot be read, and where. */
export class TextFault extends Error {
  constructor(
    message: string,
    readonly offset = 0,
    readonly hint?: string,
    /** The text as far as it can be made out, if the fault is in its decoding. */
    readonly text?: string,
  ) {
    super(message);
  }
}

export const tooLarge = ({ fileBytes }: SpecLimits): TextFault =>
  new TextFault(
    `The file is larger than the limit of ${fileBytes} bytes.`,
    0,
    'Split the file, or raise limits.fileBytes.',
  );

export const tooDeep = ({ depth }: SpecLimits, offset: number): TextFault =>
  new TextFault(
    `Nesting is deeper than the limit of ${depth} levels.`,
    offset,
    'Move inner schemas to components and refer to them, or raise limits.depth.',
  );
