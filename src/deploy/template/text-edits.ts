import { isCollection, isNode, isPair, type Node, type Pair, type YAMLMap, type YAMLSeq } from 'yaml';
import { type Mapping, toYaml } from './template-syntax.js';

/** Text to put in the place of a span. Its lines end in `\n`, whatever the file's do. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Works out the least edits that change a mapping's entries, in the manner in which the mapping is written. */
export class TextEdits {
  readonly #text: string;
  /** One level of indentation. */
  readonly #step: string;

  constructor(text: string) {
    this.#text = text;
    this.#step = /^([ \t]+)[^\s#-]/m.exec(text)?.[1] ?? '  ';
  }

  /** `map` must have an entry already. */
  add(map: YAMLMap, entries: Mapping, before?: Pair): Edit {
    const neighbour = before ?? (map.items.at(-1) as Pair);
    const indent = this.#indentOf(neighbour);
    const pairs = Object.entries(entries).map(([key, value]) => this.#render(map, neighbour, key, value));
    if (map.flow) {
      const comma = indent === undefined ? ', ' : `,\n${indent}`;
      if (before) return insert(startOf(before), pairs.join(comma) + comma);
      return insert(this.#endOf(neighbour), comma + pairs.join(comma));
    }
    const isSpaced = /\n\r?\n$/.test(this.#text.slice(0, this.#commentsAbove(neighbour))) && map.items.length > 1;
    const gap = isSpaced ? '\n\n' : '\n';
    if (before) return insert(this.#commentsAbove(before), pairs.map((pair) => indent + pair + gap).join(''));
    return insert(this.#endOfLastLine(neighbour), pairs.map((pair) => gap + indent + pair).join(''));
  }

  replace(map: YAMLMap, pair: Pair, key: string, value: unknown): Edit {
    const [start, end] = [startOf(pair), this.#endOf(pair)];
    const text = this.#render(map, pair, key, value);
    if (map.flow) return { start, end, text };
    // A comment after the old value stays on the key's line.
    const lineEnd = this.#lineEnd(end);
    return { start, end: lineEnd, text: text.replace(/$/m, () => this.#text.slice(end, lineEnd)) };
  }

  /** `map` must keep an entry. `isRemoved` tells which others go, for the sake of the commas. */
  remove(map: YAMLMap, pair: Pair, isRemoved: (pair: Pair) => boolean): Edit {
    if (!map.flow) {
      const lineBreak = /\r?\n$/.exec(this.#text.slice(0, this.#lineStart(startOf(pair))))?.index ?? 0;
      return { start: lineBreak, end: this.#lineEnd(this.#endOf(pair)), text: '' };
    }
    const index = map.items.indexOf(pair);
    return !map.items.slice(index).every(isRemoved)
      ? { start: startOf(pair), end: startOf(map.items[index + 1] as Pair), text: '' }
      : { start: this.#endOf(map.items[index - 1]), end: this.#endOf(pair), text: '' };
  }

  /** `list` must have an item already. */
  addItem(list: YAMLSeq, item: unknown): Edit {
    const end = this.#endOf(list.items.at(-1));
    if (list.flow) return insert(end, `, ${JSON.stringify(item)}`);
    const start = list.range?.[0] ?? 0;
    const indent = ' '.repeat(start - this.#lineStart(start));
    return insert(this.#lineEnd(end), `\n${toYaml([item], 2)}`.replaceAll('\n', `\n${indent}`));
  }

  /** `list` must keep an item. */
  removeItem(list: YAMLSeq, index: number): Edit {
    const item = list.items[index] as Node;
    const [start, end] = [item.range?.[0] ?? 0, this.#endOf(item)];
    if (!list.flow) {
      const dash = this.#text.lastIndexOf('-', start);
      return { start: this.#text.slice(0, dash).search(/\r?\n *$/), end: this.#lineEnd(end), text: '' };
    }
    if (index > 0) return { start: this.#endOf(list.items[index - 1]), end, text: '' };
    return { start, end: this.#text.indexOf(',', end) + 1, text: '' };
  }

  /** An entry, indented like `sibling` from its second line on. */
  #render(map: YAMLMap, sibling: Pair, key: string, value: unknown): string {
    const indent = this.#indentOf(sibling);
    const text = map.flow
      ? `${JSON.stringify(key)}: ${JSON.stringify(value, null, indent === undefined ? 0 : this.#step)}`
      : toYaml({ [key]: value }, Math.max(2, this.#step.length));
    return text.replaceAll('\n', `\n${indent}`);
  }

  /** Undefined if the entry does not start its line. */
  #indentOf(pair: Pair): string | undefined {
    const lead = this.#text.slice(this.#lineStart(startOf(pair)), startOf(pair));
    return lead.trim() === '' ? lead : undefined;
  }

  /** Where its own text ends. The parser also counts the comments and blank lines that follow a block. */
  #endOf(node: unknown): number {
    if (isPair(node)) return this.#endOf(node.value ?? node.key);
    if (isCollection(node) && !node.flow) return this.#endOf(node.items.at(-1));
    const end = isNode(node) ? (node.range?.[1] ?? 0) : 0;
    return this.#text.slice(0, end).trimEnd().length;
  }

  /** Comments that follow an entry at a deeper indentation are its own. */
  #endOfLastLine(pair: Pair): number {
    const end = this.#lineEnd(this.#endOf(pair));
    const deeperComments = new RegExp(`^(?:(?:\\r?\\n)+${this.#indentOf(pair)} +#[^\\r\\n]*)*`);
    return end + (deeperComments.exec(this.#text.slice(end))?.[0].length ?? 0);
  }

  /** The start of the entry's line, or of the comments right above it, unless those head the file. */
  #commentsAbove(pair: Pair): number {
    let start = this.#lineStart(startOf(pair));
    while (start > 0 && this.#text.startsWith(`${this.#indentOf(pair)}#`, this.#lineStart(start - 1))) {
      start = this.#lineStart(start - 1);
    }
    return start || this.#lineStart(startOf(pair));
  }

  #lineStart(offset: number): number {
    return offset === 0 ? 0 : this.#text.lastIndexOf('\n', offset - 1) + 1;
  }

  #lineEnd(offset: number): number {
    return offset + this.#text.slice(offset).search(/\r?\n|$/);
  }
}

function startOf(pair: Pair): number {
  return (pair.key as Node).range?.[0] ?? 0;
}

function insert(at: number, text: string): Edit {
  return { start: at, end: at, text };
}
