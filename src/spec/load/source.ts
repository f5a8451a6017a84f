import { SpecNode } from '../document/spec-node.js';
import type { Parsed } from './parsed.js';

/** A place in a file, as people and tools name it. */
export interface Position {
  file: string;
  line: number;
  column: number;
  pointer: string;
}

/** A node as it was written: its file, and the keys that lead to it there. */
export interface Place {
  source: Source;
  path: readonly string[];
  /** Set where the path cannot tell: for text that does not parse, and for a duplicate key. */
  offset?: number;
}

/** One file, or one part from memory. */
export class Source {
  readonly root: SpecNode;
  /** False if the text has no `$id`, anchor or dynamic reference, which spares a look at every schema. */
  readonly mayIdentifySchemas: boolean;
  private lineStarts: Uint32Array | undefined;

  constructor(
    /** As it is shown: relative to the working folder, with forward slashes. */
    readonly file: string,
    readonly absolutePath: string,
    readonly text: string,
    /** Undefined if the text could not be read. */
    readonly parsed: Parsed | undefined,
  ) {
    this.root = new SpecNode(parsed?.value);
    this.mayIdentifySchemas = /\$(?:id|anchor|dynamic)/.test(text);
  }

  /** Both start at 1. Columns count UTF-16 code units, as editors and SARIF do. */
  lineAndColumn(offset: number): { line: number; column: number } {
    this.lineStarts ??= findLineStarts(this.text);
    const starts = this.lineStarts;
    let low = 0;
    for (let high = starts.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if ((starts[middle] as number) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (starts[low] as number) + 1 };
  }
}

/** Few files have shorter lines than this, so the table seldom has to grow. */
const CHARACTERS_PER_LINE = 16;

/** A typed array, since a large spec has some hundred thousand lines, which the garbage collector then need not copy. */
function findLineStarts(text: string): Uint32Array {
  const lines = text.includes('\r') ? text.replace(/\r(?!\n)/g, '\n') : text;
  let starts = new Uint32Array(Math.ceil((text.length + 1) / CHARACTERS_PER_LINE));
  let count = 1;
  for (let end = lines.indexOf('\n'); end !== -1; end = lines.indexOf('\n', end + 1)) {
    if (count === starts.length) {
      const larger = new Uint32Array(count * 2);
      larger.set(starts);
      starts = larger;
    }
    starts[count++] = end + 1;
  }
  return starts.subarray(0, count);
}
