import { ConflictError, NotFoundError, ValidationError } from 'routewright';
import type { Item, ItemChanges } from './api.ts';
import { type ItemStore, type Paging, positionOf, summaryOf } from './item-store.ts';

const SEEDS: Item[] = [
  { id: 'anvil', name: 'Anvil', description: 'Cast steel, 50 kg.', createdAt: '2026-01-05T09:00:00.000Z', version: 1 },
  {
    id: 'bellows',
    name: 'Bellows',
    description: 'Oak and leather.',
    createdAt: '2026-01-06T09:00:00.000Z',
    version: 1,
  },
  { id: 'chisel', name: 'Chisel', createdAt: '2026-01-07T09:00:00.000Z', version: 1 },
];

/** For trying the API out: the items last as long as the process. */
export class MemoryStore implements ItemStore {
  readonly #items = new Map(SEEDS.map((item) => [item.id, item]));

  async find(id: string) {
    return this.#items.get(id);
  }

  async list({ limit = Number.POSITIVE_INFINITY, cursor }: Paging) {
    const after = cursor ? readCursor(cursor) : '';
    const rest = [...this.#items.values()]
      .filter((item) => positionOf(item) > after)
      .sort((a, b) => (positionOf(a) < positionOf(b) ? -1 : 1));
    const items = rest.slice(0, limit).map(summaryOf);
    const last = rest.length > limit ? rest[limit - 1] : undefined;
    return last ? { items, cursor: writeCursor(positionOf(last)) } : { items };
  }

  async create(item: Omit<Item, 'version'>) {
    if (this.#items.has(item.id)) throw new ConflictError('An item with this key already exists');
    return this.#save({ ...item, version: 1 });
  }

  async update(id: string, changes: ItemChanges) {
    const item = this.#items.get(id);
    if (!item) throw new NotFoundError('The item does not exist');
    if (item.version !== changes.version) throw new ConflictError('The item has changed since it was read');
    return this.#save({ ...item, ...changes, version: item.version + 1 });
  }

  async delete(id: string) {
    const item = this.#items.get(id);
    this.#items.delete(id);
    return item;
  }

  async ping() {}

  #save(item: Item) {
    this.#items.set(item.id, item);
    return item;
  }
}

const writeCursor = (position: string) => Buffer.from(`<${position}>`).toString('base64url');

function readCursor(cursor: string): string {
  const position = Buffer.from(cursor, 'base64url').toString().slice(1, -1);
  if (writeCursor(position) !== cursor) throw new ValidationError('The cursor is not valid');
  return position;
}
