import type { Item, ItemChanges, ItemPage, ItemSummary, Operations } from './api.ts';

export type Paging = Operations['listItems']['query'];

export interface ItemStore {
  find(id: string): Promise<Item | undefined>;
  /** Oldest first. Throws `ValidationError` for a damaged cursor. */
  list(paging: Paging): Promise<ItemPage>;
  /** Throws `ConflictError` if the id is taken. */
  create(item: Omit<Item, 'version'>): Promise<Item>;
  /** Throws `NotFoundError`, or `ConflictError` if `changes.version` is stale. */
  update(id: string, changes: ItemChanges): Promise<Item>;
  /** Returns the item, if there was one. */
  delete(id: string): Promise<Item | undefined>;
  ping(signal: AbortSignal): Promise<void>;
}

/** Sorts as the list does. The id tells apart items of the same millisecond. */
export const positionOf = ({ createdAt, id }: Item) => `${createdAt}#${id}`;

export const summaryOf = ({ id, name, createdAt }: ItemSummary): ItemSummary => ({ id, name, createdAt });
