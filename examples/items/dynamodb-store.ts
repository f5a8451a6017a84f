import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { scoped, singleton } from 'routewright';
import { indexedTable } from 'routewright/dynamodb';
import type { Item, ItemSummary } from './api.ts';
import { type ItemStore, positionOf, summaryOf } from './item-store.ts';
import { settings } from './settings.ts';

export const client = singleton(() => new DynamoDBClient());

/** One partition is enough for a catalogue. A busy API would have one for each owner or tenant. */
const LIST = 'items';

const items = indexedTable<Item, ItemSummary & { list: string; position: string }>()({
  client,
  name: ({ get }) => get(settings).tables?.data,
  partitionKey: 'id',
  version: 'version',
  indexTable: {
    name: ({ get }) => get(settings).tables?.index,
    partitionKey: 'list',
    sortKey: 'position',
    entryOf: (item) => ({ ...summaryOf(item), list: LIST, position: positionOf(item) }),
  },
});

export const dynamoDbStore = scoped(({ get }): ItemStore => {
  const table = get(items);
  return {
    find: (id) => table.get({ id }, { consistent: true }),
    async list(paging) {
      const page = await table.query(LIST, { consistent: true }).page(paging);
      return { ...page, items: page.items.map(summaryOf) };
    },
    create: (item) => table.create(item),
    update: (id, changes) => table.update({ id }, changes),
    delete: (id) => table.delete({ id }),
    ping: (signal) => table.ping(signal),
  };
});
