import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { createApp, type HandlerContext, type Service } from 'routewright';
import { converters, directClient, getMany, indexedTable, type Page, table, transaction } from 'routewright/dynamodb';
import { expectTypeOf } from 'vitest';

interface Order {
  customer: string;
  placedAt: Date;
  status: 'open' | 'shipped';
  place?: { country: string; day: Date };
  total: number;
  note?: string;
  version: number;
}

declare const client: Service<DynamoDBClient>;
declare const settings: Service<{ table: string }>;
declare const context: HandlerContext;
declare const order: Order;

const base = { client, name: 'orders', partitionKey: 'customer' } as const;
const service = table<Order>()({
  client,
  name: ({ get }) => get(settings).table,
  partitionKey: 'customer',
  sortKey: 'placedAt',
  version: 'version',
  converters: {
    placedAt: converters.isoDate,
    status: converters.enumeration({ open: 1, shipped: 2 }),
    place: converters.compound('country', ['day', converters.isoDate]),
    total: { toStored: (total) => total.toFixed(2), fromStored: Number },
  },
  indexes: {
    byStatus: { partitionKey: 'status', sortKey: 'total', projection: ['note'] },
    byNote: { partitionKey: 'note' },
  },
});
createApp({ name: 'types' }).health.addCheck('orders', service.healthCheck);

const orders = context.get(service);
const key = { customer: 'c', placedAt: new Date() };
expectTypeOf(await orders.get(key)).toEqualTypeOf<Order | undefined>();
expectTypeOf(await orders.create({ ...key, status: 'open', total: 1 })).toEqualTypeOf<Order>();
expectTypeOf(await orders.query('c', { sort: { gte: new Date() } }).page()).toEqualTypeOf<Page<Order>>();
expectTypeOf(await orders.index('byNote').query('n').toArray()).toEqualTypeOf<Order[]>();
for await (const found of orders.index('byStatus').query('open', { sort: { between: [1, 2] } })) {
  expectTypeOf(found).toEqualTypeOf<Pick<Order, 'customer' | 'placedAt' | 'status' | 'total' | 'note'>>();
}
orders.update(order, { total: 2, version: 1 }, { remove: ['note'] });
orders.delete(order, { version: order.version });

// @ts-expect-error: the sort key is missing
orders.get({ customer: 'c' });
// @ts-expect-error: the key has the type from before its converter
orders.get({ customer: 'c', placedAt: '2026-01-05' });
// @ts-expect-error: an attribute is missing
orders.create({ ...key, status: 'open' });
// @ts-expect-error: a key cannot change
orders.update(key, { customer: 'd' });
// @ts-expect-error: only an optional attribute can be removed
orders.update(key, {}, { remove: ['total'] });
// @ts-expect-error: there is no such index
orders.index('byDay');
// @ts-expect-error: the index's partition key has another type
orders.index('byStatus').query('lost');
// @ts-expect-error: this index has no sort key
orders.index('byNote').query('n', { sort: { eq: 1 } });
// @ts-expect-error: a global index has no consistent reads
orders.index('byNote').query('n', { consistent: true });
// @ts-expect-error: a sort key takes one condition
orders.query('c', { sort: { gt: new Date(), lt: new Date() } });
// @ts-expect-error: DynamoDB does not filter on keys
orders.query('c', { filter: { placedAt: { gt: new Date() } } });
// @ts-expect-error: this table has no version
context.get(table<Order>()(base)).delete({ customer: 'c' }, { version: 1 });

// @ts-expect-error: there is no such attribute
table<Order>()({ ...base, sortKey: 'day' });
// @ts-expect-error: the option is misspelt
table<Order>()({ ...base, sortkey: 'placedAt' });
// @ts-expect-error: a version is a number
table<Order>()({ ...base, version: 'note' });
// @ts-expect-error: the converter is for another type
table<Order>()({ ...base, converters: { total: converters.isoDate } });
// @ts-expect-error: the enumeration lacks a name
table<Order>()({ ...base, converters: { status: converters.enumeration({ open: 1 }) } });
// @ts-expect-error: the compound key lacks a part
table<Order>()({ ...base, converters: { place: converters.compound('country') } });

type Entry = Pick<Order, 'customer' | 'status'> & { rank: number };
const indexTable = { name: 'index', partitionKey: 'status', sortKey: 'rank' } as const;
const indexed = context.get(
  indexedTable<Order, Entry>()({
    ...base,
    indexTable: { ...indexTable, entryOf: ({ customer, status, total }) => ({ customer, status, rank: -total }) },
  }),
);
expectTypeOf(await indexed.get({ customer: 'c' })).toEqualTypeOf<Order | undefined>();
expectTypeOf(await indexed.query('open', { sort: { lt: 0 } }).toArray()).toEqualTypeOf<Entry[]>();

indexedTable<Order, Omit<Entry, 'customer'>>()({
  client,
  name: 'orders',
  // @ts-expect-error: an entry holds its item's key
  partitionKey: 'customer',
  indexTable: { ...indexTable, entryOf: () => undefined },
});

table<Order>()({ client: directClient(), name: 'orders', partitionKey: 'customer' });
createApp({ name: 'types' }).onInit(service.warmUp);
orders.update(key, {}, { add: { total: 1 }, condition: { placedAt: { lt: new Date() }, status: { eq: 'open' } } });
expectTypeOf(await getMany(orders, [key, order])).toEqualTypeOf<(Order | undefined)[]>();
// @ts-expect-error: only a number can be added to
orders.update(key, {}, { add: { note: 1 } });
// @ts-expect-error: no order has this status
orders.put(order, { condition: { status: { eq: 'lost' } } });
// @ts-expect-error: the sort key is missing
getMany(orders, [{ customer: 'c' }]);

await transaction((on) => {
  on(orders)
    .check(key, { condition: { total: { gt: 0 } } })
    .otherwise(new Error('Free'));
  on(orders).update(order, { total: 2 });
  // @ts-expect-error: an attribute is missing
  on(orders).create(key);
});
