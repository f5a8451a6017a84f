import { scoped, singleton } from 'routewright';
import type { ItemStore } from './item-store.js';
import { MemoryStore } from './memory-store.js';

const memoryStore = singleton(() => new MemoryStore());

export const itemStore = scoped(async ({ get }): Promise<ItemStore> => get(memoryStore));
