import { scoped, singleton } from 'routewright';
import type { ItemStore } from './item-store.ts';
import { MemoryStore } from './memory-store.ts';
import { settings } from './settings.ts';

const memoryStore = singleton(() => new MemoryStore());

export const itemStore = scoped(async ({ get }): Promise<ItemStore> => {
  if (!get(settings).tables) return get(memoryStore);
  // Imported here, so that the AWS SDK loads only where it is used.
  const { dynamoDbStore } = await import('./dynamodb-store.ts');
  return get(dynamoDbStore);
});
