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
  private lineStarts: number[] | undefined;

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

function findLineStarts(text: string): number[] {
  const starts = [0];
  if (text.includes('\r')) {
    const lineEnd = /\r\n?|\n/g;
    while (lineEnd.test(text)) starts.push(lineEnd.lastIndex);
  } else for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return starts;
}
