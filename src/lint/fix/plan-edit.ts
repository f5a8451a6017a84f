import { type Document, isCollection, isMap, isPair, isScalar, isSeq, type Node, type Pair, type YAMLMap } from 'yaml';
import type { Fix } from '../finding.js';
import { type KeyStyle, renderBlock, renderFlow, type Style } from './render.js';

/** Text to put in at an offset. No fix takes anything out. */
export interface Insertion {
  offset: number;
  text: string;
}

export interface Target {
  text: string;
  document: Document.Parsed;
  isJson: boolean;
  newline: string;
  /** The entries of the mappings that have been searched, by key. */
  indexes: Map<unknown, Map<string, Entry>>;
  /** The names of the anchors that some alias uses. */
  aliased: Set<string>;
}

type Entry = Pair<Node, Node | null>;
type Mapping = YAMLMap<Node, Node | null>;

/** The insertions that make a fix, or none where the way that the node is written makes it uncertain. */
export function planEdit(target: Target, path: string[], fix: Fix): Insertion[] {
  let node: unknown = target.document.contents;
  let holder: Entry | undefined;
  for (const key of path) {
    holder = isMap(node) ? indexOf(node as Mapping, target).get(key) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : holder?.value;
    // An edit here would show up wherever the anchor is used.
    if (target.aliased.has((node as Node | undefined)?.anchor ?? '')) return [];
  }
  if (fix.kind === 'quote') return quote(target, node);
  if (!isMap(node) || node.tag) return [];
  const map = node as Mapping;
  if (map.items.some((entry) => Object.hasOwn(fix.entries, keyOf(entry)))) return [];
  return [map.flow ? addToFlow(target, map, fix.entries) : addToBlock(target, map, holder, fix.entries)];
}

function indexOf(map: Mapping, { indexes }: Target): Map<string, Entry> {
  // Of duplicate keys the last counts, as it does for the loader.
  const index = indexes.get(map) ?? new Map(map.items.map((entry) => [keyOf(entry), entry]));
  indexes.set(map, index);
  return index;
}

const keyOf = ({ key }: Entry) => (isScalar(key) ? (key.source ?? '') : '');
const startOf = (node: Node) => node.range?.[0] ?? 0;
const endOf = (node: Node) => node.range?.[1] ?? 0;

function quote({ isJson }: Target, node: unknown): Insertion[] {
  if (!isScalar(node) || node.type !== 'PLAIN' || node.tag || !node.source) return [];
  return [startOf(node), endOf(node)].map((offset) => ({ offset, text: isJson ? '"' : "'" }));
}

function addToBlock({ text, newline }: Target, map: Mapping, holder: Entry | undefined, entries: object): Insertion {
  const column = indentAt(text, startOf((map.items[0] as Entry).key)).length;
  const step = holder ? column - indentAt(text, startOf(holder.key)).length : 2;
  const last = map.items.at(-1)?.value;
  const style = { ...styleOf(text, map), newline, step: ' '.repeat(Math.max(step, 1)), isJson: false };
  const lines = renderBlock(entries, style, isCollection(last) && last.flow === true);

  // On to the end of the line, and past the comments that belong to the last entry.
  const tail = new RegExp(`[^\\r\\n]*(?:(?:\\r\\n?|\\n) {${column + 1},}#[^\\r\\n]*)*`, 'y');
  tail.lastIndex = endOfContent(text, map);
  tail.test(text);
  return { offset: tail.lastIndex, text: lines.map((line) => style.newline + ' '.repeat(column) + line).join('') };
}

function addToFlow({ text, isJson, newline }: Target, map: Mapping, entries: object): Insertion {
  const last = map.items.at(-1);
  const style = { ...styleOf(text, map), newline, isJson, step: '' };
  if (!last) return { offset: startOf(map) + 1, text: renderFlow(entries, style) };
  const offset = endOf(last.value ?? last.key);
  const indent = indentAt(text, startOf(last.key));
  if (/\S/.test(indent)) return { offset, text: `,${style.space}${renderFlow(entries, style)}` };
  const step = indent.slice(indentAt(text, startOf(map)).search(/\S|$/)) || '  ';
  return { offset, text: `,${style.newline}${indent}${renderFlow(entries, { ...style, step }, indent)}` };
}

/** New entries are written the way that their neighbours are. */
function styleOf(text: string, map: Mapping): Pick<Style, 'keyStyle' | 'space'> {
  const keys = map.items.map(({ key }) => key);
  const model = keys.find((key) => isScalar(key) && /^\d+$/.test(key.source ?? '')) ?? keys[0];
  const mark = model ? text.charAt(startOf(model)) : "'";
  const keyStyle: KeyStyle = mark === '"' ? 'double' : /\d/.test(mark) ? 'plain' : 'single';
  const isTight = model !== undefined && /^:\S/.test(text.slice(endOf(model), endOf(model) + 2));
  return { keyStyle, space: isTight ? '' : ' ' };
}

/** What stands before `offset` on its line. A minified line is not searched to its start. */
function indentAt(text: string, offset: number): string {
  return (
    text
      .slice(Math.max(0, offset - 2000), offset)
      .split(/[\r\n]/)
      .at(-1) ?? ''
  );
}

/** Where the last scalar or flow collection ends; a block collection's own range takes in the comments after it. */
function endOfContent(text: string, node: Node): number {
  if (isCollection(node) && !node.flow) {
    const last = node.items.at(-1) as Entry | Node;
    return endOfContent(text, isPair(last) ? (last.value ?? last.key) : last);
  }
  let end = endOf(node);
  const keepsBlankLines = isScalar(node) && /^[|>]\d?\+/.test(text.slice(startOf(node), startOf(node) + 3));
  if (keepsBlankLines) return end - (/\r?\n$|\r$/.exec(text.slice(end - 2, end))?.[0].length ?? 0);
  while (/\s/.test(text.charAt(end - 1))) end--;
  return end;
}
