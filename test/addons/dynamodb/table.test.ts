import { DynamoDBDocumentClient, GetCommand } from '@aws-sdk/lib-dynamodb';
import { describe, expect, test } from 'vitest';
import { converters, table } from '../../../src/addons/dynamodb/index.js';
import { configuration } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';
import { failure, NO_ANSWER, stubDynamoDb } from './stub.js';

const DESCRIBED = { Table: { TableStatus: 'ACTIVE', KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }] } };

describe('in an app', () => {
  async function ordersApp(answers, defaults = { ordersTable: 'orders-test' }) {
    const { base, requests } = await stubDynamoDb(answers);
    const settings = configuration({ type: 'object', properties: { ordersTable: { type: 'string' } } }, { defaults });
    const orders = table()({ ...base, name: ({ get }) => get(settings).ordersTable });
    const api = testApp({ configuration: settings });
    api.open('GET /orders/{id}', (ctx) => ctx.get(orders).get(ctx.pathParameters));
    return { ...api, orders, requests };
  }

  test('the name comes from the configuration', async () => {
    const { call, requests } = await ordersApp([{ Item: { id: { S: 'a' } } }]);
    expect((await call('GET /orders/a')).json).toEqual({ id: 'a' });
    expect(requests[0].input.TableName).toBe('orders-test');
  });

  test('a name that is not configured is an error that shows where it was sought', async () => {
    const { run, orders } = await ordersApp([{}], {});
    await expect(run(({ get }) => get(orders))).rejects.toThrow(/has no name: .*ordersTable gave none/);
  });

  test('the deadline cancels a call, and the answer is 504', async () => {
    const { call } = await ordersApp([NO_ANSWER]);
    expect((await call('GET /orders/a', { context: { remainingMs: 300 } })).status).toBe(504);
  });

  test('a missing table is a 500 that names it in the log alone', async () => {
    const { call, logs } = await ordersApp([failure('ResourceNotFoundException')]);
    const { status, text } = await call('GET /orders/a');
    expect([status, text.includes('orders-test')]).toEqual([500, false]);
    expect(JSON.stringify(logs, (_, value) => (value instanceof Error ? value.message : value))).toContain(
      'The DynamoDB table orders-test does not exist',
    );
  });

  test('the health check passes while the table is active', async () => {
    const deleting = { Table: { ...DESCRIBED.Table, TableStatus: 'DELETING' } };
    const { call, health, orders } = await ordersApp([DESCRIBED, deleting]);
    health.addCheck('orders', orders.healthCheck, { timeoutMs: 20_000 });
    expect((await call('GET /health')).json.checks).toEqual({ orders: 'healthy' });
    expect((await call('GET /health')).json.checks).toEqual({ orders: 'unhealthy' });
  });

  test("the health check is cancelled by the check's own signal", async () => {
    const controller = new AbortController();
    const { run, orders } = await ordersApp([() => NO_ANSWER(controller.abort('late'))]);
    await expect(run(({ get }) => orders.healthCheck({ get, signal: controller.signal }))).rejects.toBe('late');
  });
});

test("a table and another document client on the same client keep each other's options out", async () => {
  const { sdk, table } = await stubDynamoDb([{ Item: { count: { N: '1' } } }]);
  const theirs = DynamoDBDocumentClient.from(sdk, { unmarshallOptions: { wrapNumbers: true } });
  expect(await table().get({ id: 'a' })).toEqual({ count: 1 });
  const { Item } = await theirs.send(new GetCommand({ TableName: 'orders', Key: { id: 'a' } }));
  expect(Item.count.value).toBe('1');
});

test('only the key of a whole item is sent as its key', async () => {
  const { table, requests } = await stubDynamoDb();
  await table().delete({ id: 'a', note: new Date() });
  expect(requests[0].input.Key).toEqual({ id: { S: 'a' } });
});

test.each([
  [{ id: '' }, 400, '"id" must be from 1 to 2048 bytes long'],
  [{ id: 'é'.repeat(1025) }, 400, '"id" must be from 1 to 2048 bytes long'],
  [{ id: Number.NaN }, 400, '"id" is not a number'],
  [{ id: 'a', title: 'x'.repeat(1025) }, 400, '"title" must be from 1 to 1024 bytes long'],
  [{ id: 'a', version: '1' }, 400, 'The version must be a whole number'],
  [{ id: 'a', lines: [{ price: 1e300 }] }, 400, '"lines.0.price" is too large to store exactly'],
  [JSON.parse('{"id":"a","more":{"__proto__":1}}'), 400, '"more.__proto__" cannot be stored'],
  [{}, undefined, 'The key attribute "id" is missing'],
  [{ id: new Date() }, undefined, 'The key attribute "id" must be stored as a string, a number or bytes'],
  [{ id: 'a', lines: [{ at: new Date() }] }, undefined, '"lines.0.at" is a Date, which needs a converter to be stored'],
  [{ id: 'a', tags: new Set() }, undefined, '"tags" is an empty set, which DynamoDB cannot store: leave it out'],
  [{ id: 'a', at: 'today' }, undefined, 'Cannot store "at": it is not a valid date'],
])('an item that cannot be stored is refused before it is sent: %#', async (item, status, message) => {
  const { table, requests } = await stubDynamoDb();
  const indexes = { byOwner: { partitionKey: 'owner', sortKey: 'title' } };
  const orders = table({ indexes, version: 'version', converters: { at: converters.isoDate } });
  const error = await orders.put(item).catch((thrown) => thrown);
  expect([error.status, error.message, requests]).toEqual([status, message, []]);
});

test('a stored value that its converter refuses is named', async () => {
  const { table } = await stubDynamoDb([{ Item: { at: { S: 'soon' } } }]);
  await expect(table({ converters: { at: converters.isoDate } }).get({ id: 'a' })).rejects.toThrow('Cannot read "at"');
});

test.each([
  [{ id: 'b' }, [], '"id" is part of the key'],
  [{}, ['id'], '"id" is part of the key'],
  [{}, ['version'], 'cannot be removed'],
  [{ note: 'x' }, ['note'], '"note" is both set and removed'],
])('an update of %o that removes %o is refused', async (changes, remove, message) => {
  const { table } = await stubDynamoDb();
  await expect(table({ version: 'version' }).update({ id: 'a' }, changes, { remove })).rejects.toThrow(message);
});

test('a version given to a table that has none is refused, not ignored', async () => {
  const { table } = await stubDynamoDb();
  await expect(table().delete({ id: 'a' }, { version: 1 })).rejects.toThrow('no version attribute');
});

test('mistakes in a definition fail at once', async () => {
  const { table, indexed, sdk } = await stubDynamoDb();
  expect(() => table({ client: sdk })).toThrow('must be a service');
  expect(() => table({ partitionKey: undefined })).toThrow('A table needs a partitionKey');
  expect(() => table({ indexes: { byDay: { partitionKey: 'a', sortKey: 'a' } } })).toThrow('The index byDay needs');
  expect(() => table({ version: 'id' })).toThrow('both a key and the version');
  expect(() => table({ attempts: 0 })).toThrow('attempts must be 1 or more');
  expect(() => indexed({ indexTable: undefined })).toThrow('indexTable.entryOf');
  expect(() => indexed({ indexTable: { entryOf() {}, converters: { id: converters.isoDate } } })).toThrow(
    'no converter',
  );
});
