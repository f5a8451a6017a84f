import { ValidationError } from '../../router/http/errors.js';
import { alreadyExists, LostRace, missingItem, staleVersion } from './failures.js';
import { type Change, commit, type IndexedTables } from './indexed-transaction.js';
import type { Attributes, Layout } from './layout.js';
import { LINK, splitLink } from './link.js';
import type { QueryRequest } from './query.js';
import type { ReadOptions } from './query-types.js';
import type { Stored } from './storable.js';
import type { Write, Writes } from './writes.js';

/**
 * An entry is derived from the whole item, so a write reads the item first, and commits only if no one has changed it
 * since. Otherwise it starts again.
 */
export class IndexedItems {
  readonly name: string;
  readonly #tables: IndexedTables;
  readonly #layout: Layout;
  readonly #writes: Writes;

  constructor(tables: IndexedTables, writes: Writes) {
    this.name = tables.data.name;
    this.#tables = tables;
    this.#layout = tables.data.layout;
    this.#writes = writes;
  }

  async get(key: Attributes, options?: ReadOptions) {
    const stored = await this.#tables.data.read(this.#layout.key(key), options?.consistent);
    return this.#decode(stored && splitLink(stored).item);
  }

  async create(attributes: Attributes) {
    const { key, item } = this.#writes.create(unlinked(attributes));
    await this.#tables.data.connection.perform((send) =>
      commit(send, this.#tables, { key, before: undefined, after: item }).catch((error) => {
        throw error instanceof LostRace ? alreadyExists() : error;
      }),
    );
    return this.#decode(item);
  }

  async put(attributes: Attributes) {
    const write = this.#writes.put(unlinked(attributes));
    const { after } = await this.#change(write, (current) => {
      if (write.expected !== undefined && !current) throw missingItem();
      if (write.expected === undefined && current && this.#writes.storedVersion(current) !== undefined) {
        throw alreadyExists();
      }
      return { after: write.item };
    });
    return this.#decode(after);
  }

  async update(key: Attributes, changes: Attributes, options?: { remove?: string[] }) {
    if (options?.remove?.includes(LINK)) throw reserved();
    const write = this.#writes.update(key, unlinked(changes), options?.remove);
    const { after } = await this.#change(write, (current) => {
      if (!current) throw missingItem();
      const set = { ...write.set, ...this.#writes.versionAfter(this.#writes.storedVersion(current)) };
      const kept = Object.entries(current).filter(([name]) => !write.remove.includes(name));
      return { after: { ...Object.fromEntries(kept), ...set }, update: { set, remove: write.remove } };
    });
    return this.#decode(after);
  }

  async delete(key: Attributes, options?: { version?: number }) {
    const { before } = await this.#change(this.#writes.delete(key, options?.version), () => ({ after: undefined }));
    return this.#decode(before);
  }

  query(partition: unknown, request?: QueryRequest) {
    return this.#tables.index.query(partition, request);
  }

  index(name: string) {
    return this.#tables.index.index(name);
  }

  async ping(signal?: AbortSignal) {
    await Promise.all([this.#tables.data.ping(signal), this.#tables.index.ping(signal)]);
  }

  #change({ key, expected }: Write, decide: (current: Stored | undefined) => Pick<Change, 'after' | 'update'>) {
    const { data } = this.#tables;
    return data.connection.perform(async (send) => {
      const stored = await data.read(key, true);
      const before = stored && splitLink(stored);
      if (before && expected !== undefined && this.#writes.storedVersion(before.item) !== expected)
        throw staleVersion();
      const { after, update } = decide(before?.item);
      if (before || after) await commit(send, this.#tables, { key, before, after, update });
      return { before: before?.item, after };
    });
  }

  #decode(item: Stored | undefined): Attributes | undefined {
    return item && this.#layout.decode(item);
  }
}

const reserved = () => new ValidationError(`The attribute "${LINK}" is reserved`);

function unlinked(attributes: Attributes): Attributes {
  if (attributes?.[LINK] !== undefined) throw reserved();
  return attributes;
}
