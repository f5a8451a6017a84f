import {
  type AliasEvent,
  EVENT_ALIAS,
  EVENT_MAPPING,
  EVENT_POP,
  EVENT_SCALAR,
  type Event,
  getScalarValue,
  type MappingEvent,
  SCALAR_STYLE_DOUBLE_QUOTED,
  SCALAR_STYLE_PLAIN,
  SCALAR_STYLE_SINGLE_QUOTED,
  type ScalarEvent,
  type SequenceEvent,
} from 'js-yaml';
import { isRecord, type JsonObject, setEntry } from '../../util/record.js';
import type { Literal } from './literals.js';
import { type Anchored, Outline } from './outline.js';
import type { Parsed, ParseOptions } from './parsed.js';
import { TextFault, tooDeep } from './parsed.js';
import { isCoreTag, needsLiteral, plainValue, taggedValue } from './yaml-scalar.js';

export type NodeEvent = ScalarEvent | MappingEvent | SequenceEvent | AliasEvent;

const CHARACTERS_PER_NODE = 100;

interface Anchor extends Anchored {
  value: unknown;
  literal: Literal | undefined;
  /** How many nodes, and how many levels, an alias of it stands for. */
  nodes: number;
  height: number;
}

/** Builds one YAML document from js-yaml's events, noting where each node is written. */
export class YamlBuilder {
  private readonly outline: Outline;
  private readonly duplicates: Parsed['duplicates'] = [];
  /** Each outline entry's key; undefined for an item. */
  private readonly keys: (string | undefined)[] = [];
  private readonly anchors = new Map<string, Anchor>();
  private readonly path: string[] = [];
  /** The literal of the node that was built last. */
  private literal: Literal | undefined;
  private repeatedNodes = 0;
  /** The nodes so far, aliases expanded. A long string counts as several. */
  private nodes = 0;
  private deepest = 0;

  constructor(
    private readonly text: string,
    private readonly events: Event[],
    private next: number,
    private readonly options: ParseOptions,
  ) {
    this.outline = outlineOver(text.length, this.keys);
  }

  build(): Parsed {
    const value = this.node(this.open(undefined, 0));
    return { value, outline: this.outline, duplicates: this.duplicates };
  }

  private open(key: string | undefined, fallback: number): number {
    this.keys.push(key);
    return this.outline.open(startOf(this.events[this.next] as NodeEvent) ?? fallback);
  }

  private node(entry: number): unknown {
    const event = this.events[this.next++] as NodeEvent;
    let value: unknown;
    if (event.type === EVENT_ALIAS) value = this.alias(event, entry).value;
    else value = event.anchorStart === -1 ? this.content(event, entry) : this.anchored(event, entry);
    this.outline.close(entry);
    return value;
  }

  private content(event: Exclude<NodeEvent, AliasEvent>, entry: number): unknown {
    const tag = event.tagStart === -1 ? undefined : this.text.slice(event.tagStart, event.tagEnd);
    let literal: Literal | undefined = tag === undefined || isCoreTag(tag) ? undefined : { tag, style: event.style };
    let value: unknown;
    this.nodes++;
    if (event.type === EVENT_SCALAR) {
      const text = getScalarValue(this.text, event);
      this.nodes += Math.floor(text.length / CHARACTERS_PER_NODE);
      if (tag !== undefined) value = taggedValue(text, tag, event.tagStart);
      else if (event.style !== SCALAR_STYLE_PLAIN) value = text;
      else {
        value = plainValue(text);
        if (needsLiteral(text, value)) literal = { text };
      }
    } else {
      this.reach(1, event.start);
      value = event.type === EVENT_MAPPING ? this.mapping(event, entry) : this.sequence(event);
    }
    this.literal = literal;
    return value;
  }

  private sequence({ start }: SequenceEvent): unknown[] {
    const items: unknown[] = [];
    while (!this.pop()) {
      const index = String(items.length);
      this.path.push(index);
      items.push(this.node(this.open(undefined, start)));
      if (this.literal) this.options.literals.set(items, index, this.literal);
      this.path.pop();
    }
    return items;
  }

  private mapping({ start }: MappingEvent, entry: number): JsonObject {
    const object: JsonObject = {};
    let bases: JsonObject[] | undefined;
    while (!this.pop()) {
      const event = this.events[this.next] as NodeEvent;
      const key = this.key(event);
      const child = this.open(key, start);
      this.next++;
      this.path.push(key);
      if (key === '<<' && event.type === EVENT_SCALAR && event.style === SCALAR_STYLE_PLAIN) {
        bases = [...(bases ?? []), ...this.mergeBases(entry, child, event.valueStart)];
      } else {
        const repeated = Object.hasOwn(object, key);
        if (repeated) this.duplicates.push({ path: [...this.path], offset: startOf(event) ?? start });
        setEntry(object, key, this.node(child));
        if (this.literal || repeated) this.options.literals.set(object, key, this.literal);
      }
      this.path.pop();
    }
    if (bases) this.inherit(object, bases);
    return object;
  }

  /** Keys are taken as written, so that an unquoted `200` is the same key as `'200'`. */
  private key(event: NodeEvent): string {
    if (event.type === EVENT_SCALAR) {
      const key = getScalarValue(this.text, event);
      if (event.anchorStart !== -1) {
        const place = { entry: this.keys.length, path: [...this.path, key] };
        this.anchors.set(this.anchorName(event), { ...place, value: key, literal: undefined, nodes: 1, height: 0 });
      }
      return key;
    }
    const anchor = event.type === EVENT_ALIAS ? this.anchorOf(event) : undefined;
    if (anchor?.height === 0) return anchor.literal?.text ?? String(anchor.value);
    throw new TextFault('A key must be text, not a list or a mapping.', startOf(event), 'Put the text in quotes.');
  }

  private mergeBases(entry: number, mergeKey: number, offset: number): JsonObject[] {
    const value = this.node(mergeKey);
    const bases = [value].flat();
    if (!bases.every(isRecord)) throw new TextFault('A merge key (<<) takes a mapping or a list of them.', offset);
    const path = [...this.path];
    this.outline.merge(entry, { entry: mergeKey, path }, Array.isArray(value) ? value.length : undefined);
    return bases;
  }

  /** An object's own keys win, wherever the merge key stands among them; then the earlier base wins. */
  private inherit(object: JsonObject, bases: JsonObject[]): void {
    const { literals } = this.options;
    for (const base of bases) {
      for (const key of Object.keys(base)) {
        if (Object.hasOwn(object, key)) continue;
        setEntry(object, key, base[key]);
        literals.set(object, key, literals.get(base, key));
      }
    }
  }

  private anchored(event: Exclude<NodeEvent, AliasEvent>, entry: number): unknown {
    const name = this.anchorName(event);
    const { nodes: nodesBefore, deepest } = this;
    this.anchors.delete(name);
    this.deepest = this.path.length;
    const value = this.content(event, entry);
    const nodes = this.nodes - nodesBefore;
    const height = this.deepest - this.path.length;
    this.anchors.set(name, { entry, path: [...this.path], value, literal: this.literal, nodes, height });
    this.deepest = Math.max(deepest, this.deepest);
    return value;
  }

  private alias(event: AliasEvent, entry: number): Anchor {
    const anchor = this.anchorOf(event);
    const { aliasNodes } = this.options.limits;
    this.nodes += anchor.nodes;
    this.repeatedNodes += anchor.nodes;
    if (this.repeatedNodes > aliasNodes) {
      const hint = 'Use $ref in place of aliases, or raise limits.aliasNodes.';
      throw new TextFault(`Aliases expand to more than the limit of ${aliasNodes} nodes.`, startOf(event), hint);
    }
    this.reach(anchor.height, event.anchorStart - 1);
    this.outline.alias(entry, anchor);
    this.literal = anchor.literal;
    return anchor;
  }

  private anchorOf(event: AliasEvent): Anchor {
    const name = this.anchorName(event);
    const anchor = this.anchors.get(name);
    if (anchor) return anchor;
    const hint = 'Anchor the node earlier in this file. For a schema that contains itself, use $ref.';
    throw new TextFault(`No complete node before this alias has the anchor &${name}.`, startOf(event), hint);
  }

  private anchorName({ anchorStart, anchorEnd }: NodeEvent): string {
    return this.text.slice(anchorStart, anchorEnd);
  }

  private reach(levels: number, offset: number): void {
    this.deepest = Math.max(this.deepest, this.path.length + levels);
    if (this.deepest > this.options.limits.depth) throw tooDeep(this.options.limits, offset);
  }

  private pop(): boolean {
    if (this.events[this.next]?.type !== EVENT_POP) return false;
    this.next++;
    return true;
  }
}

/** Made outside the builder, so that the outline does not keep the events alive. */
const outlineOver = (textLength: number, keys: (string | undefined)[]) =>
  new Outline(textLength, (_start, _end, entry) => keys[entry]);

/** The offset of a node's first character; undefined for a value that is left out. */
export function startOf(event: NodeEvent): number | undefined {
  if (event.type === EVENT_ALIAS) return event.anchorStart - 1;
  if (event.type !== EVENT_SCALAR) return event.start;
  if (event.valueStart === -1) return undefined;
  const quoted = event.style === SCALAR_STYLE_SINGLE_QUOTED || event.style === SCALAR_STYLE_DOUBLE_QUOTED;
  return quoted ? event.valueStart - 1 : event.valueStart;
}
