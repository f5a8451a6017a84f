/** Where a node was written: the offset of its key, and its path once aliases are traced to their anchors. */
export interface Written {
  offset: number;
  path: string[];
}

const ROOT = 0;

/**
 * Where each node of a file starts, as flat lists in document order. Parsers fill it as they go, at the cost of two
 * numbers a node; all the searching is left until a finding needs a place.
 */
export class Outline {
  private offsets: number[] = [];
  /** For each entry, the first entry that is not beneath it. */
  private readonly ends: number[] = [];
  // Most files have no alias and no finding, so these are made when they are first needed.
  private aliases: Map<number, Anchored> | undefined;
  private merges: Map<number, Anchored[]> | undefined;
  private childrenByKey: Map<number, Map<string, number>> | undefined;

  /** `keyOf` gives an entry's key, or undefined for an item of an array. */
  constructor(private readonly keyOf: (entry: number, offset: number) => string | undefined) {}

  /** For a parser that lists each entry's key as it goes. The outline holds on to nothing else of the parser's. */
  static withKeys(keys: readonly (string | undefined)[]): Outline {
    return new Outline((entry) => keys[entry]);
  }

  /** Starts an entry at the offset of its key or, for an item or the root, of its value. */
  open(offset: number): number {
    this.ends.push(0);
    return this.offsets.push(offset) - 1;
  }

  close(entry: number): void {
    this.ends[entry] = this.offsets.length;
  }

  /** For an outline that was made from an altered copy of the text. */
  moveOffsets(move: (offset: number) => number): void {
    this.offsets = this.offsets.map(move);
  }

  /** Records that an entry's value is an alias of another's. */
  alias(entry: number, anchored: Anchored): void {
    this.aliases ??= new Map();
    this.aliases.set(entry, anchored);
  }

  /** Records that a merge key (`<<`) fills an entry's value, from one mapping or from a list of `count` of them. */
  merge(entry: number, mergeKey: Anchored, count?: number): void {
    this.merges ??= new Map();
    const bases = this.merges.get(entry) ?? [];
    if (count === undefined) bases.push(mergeKey);
    for (let index = 0; index < (count ?? 0); index++) bases.push(this.child(mergeKey, String(index)) ?? mergeKey);
    this.merges.set(entry, bases);
  }

  /**
   * Finds the node at `path`, or else the nearest ancestor that is written. With `content`, a node whose value is an
   * alias gives the anchored node instead.
   */
  find(path: readonly string[], content = false): Written {
    let found: Anchored = { entry: ROOT, path: [] };
    for (const key of path) {
      const child = this.child(found, key);
      if (!child) break;
      found = child;
    }
    if (content) found = this.aliases?.get(found.entry) ?? found;
    return { offset: this.offsets[found.entry] ?? 0, path: found.path };
  }

  private child(parent: Anchored, key: string): Anchored | undefined {
    const { entry, path } = this.aliases?.get(parent.entry) ?? parent;
    const own = this.childrenOf(entry).get(key);
    if (own !== undefined) return { entry: own, path: [...path, key] };
    for (const merged of this.merges?.get(entry) ?? []) {
      const inherited = this.child(merged, key);
      if (inherited) return inherited;
    }
    return undefined;
  }

  private childrenOf(entry: number): Map<string, number> {
    this.childrenByKey ??= new Map();
    let children = this.childrenByKey.get(entry);
    if (children) return children;
    children = new Map();
    const { offsets, ends } = this;
    for (let child = entry + 1; child < (ends[entry] ?? 0); child = ends[child] ?? offsets.length) {
      children.set(this.keyOf(child, offsets[child] ?? 0) ?? String(children.size), child);
    }
    this.childrenByKey.set(entry, children);
    return children;
  }
}

/** An entry, with its path from the root. */
export interface Anchored {
  entry: number;
  path: string[];
}
