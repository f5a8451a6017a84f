import { DynamoDBDocumentClient, GetCommand } from '@aws-sdk/lib-dynamodb';
import { describe, expect, test } from 'vitest';
import { converters, getMany, table } from '../../../src/addons/dynamodb/index.js';
import { configuration } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';
import { failure, NO_ANSWER, STUBS } from './stub.js';

const MIXED = '"tags" is a set, which must hold only strings, only numbers or only bytes: use an array';
const DESCRIBED = { Table: { TableStatus: 'ACTIVE', KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }] } };

describe.each(STUBS)('on %s', (_, stubDynamoDb) => {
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

    test.each([
      [DESCRIBED, 0],
      [failure('AccessDeniedException'), 0],
      [failure('ResourceNotFoundException'), 1],
    ])(
      'warming up opens the connection that the first request uses, and never stops the start: %#',
      async (answer, warnings) => {
        const { app, call, logs, orders, requests } = await ordersApp([answer, {}]);
        app.onInit(orders.warmUp);
        await app.start();
        expect(requests).toHaveLength(1);
        await call('GET /orders/a');
        expect(requests[1].socket).toBe(requests[0].socket);
        expect(logs).toHaveLength(warnings);
      },
    );

    test("the health check is cancelled by the check's own signal", async () => {
      const controller = new AbortController();
      const { run, orders } = await ordersApp([() => NO_ANSWER(controller.abort('late'))]);
      await expect(run(({ get }) => orders.healthCheck({ get, signal: controller.signal }))).rejects.toBe('late');
    });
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
    [
      { id: 'a', lines: [{ at: new Date() }] },
      undefined,
      '"lines.0.at" is a Date, which needs a converter to be stored',
    ],
    [{ id: 'a', tags: new Set() }, undefined, '"tags" is an empty set, which DynamoDB cannot store: leave it out'],
    [{ id: 'a', tags: new Set(['a', 1]) }, undefined, MIXED],
    [{ id: 'a', tags: new Set([1, 'a']) }, undefined, MIXED],
    [{ id: 'a', tags: new Set(['a', null]) }, undefined, MIXED],
    [{ id: 'a', tags: new Set([{}]) }, undefined, MIXED],
    [{ id: 'a', steps: [1, () => {}, 3] }, undefined, '"steps.1" is a function, which cannot be stored'],
    [{ id: 'a', mark: Symbol() }, undefined, '"mark" is a symbol, which cannot be stored'],
    [{ id: 'a', at: 'today' }, undefined, 'Cannot store "at": it is not a valid date'],
  ])('an item that cannot be stored is refused before it is sent: %#', async (item, status, message) => {
    const { table, requests } = await stubDynamoDb();
    const indexes = { byOwner: { partitionKey: 'owner', sortKey: 'title' } };
    const orders = table({ indexes, version: 'version', converters: { at: converters.isoDate } });
    const error = await orders.put(item).catch((thrown) => thrown);
    expect([error.status, error.message, requests]).toEqual([status, message, []]);
  });

  test('a value that contains itself is refused by name', async () => {
    const loop = {};
    loop.self = loop;
    await expect((await stubDynamoDb()).table().put({ id: 'a', loop })).rejects.toThrow('"loop" is nested more than');
  });

  test('a stored value that its converter refuses is named', async () => {
    const { table } = await stubDynamoDb([{ Item: { at: { S: 'soon' } } }]);
    await expect(table({ converters: { at: converters.isoDate } }).get({ id: 'a' })).rejects.toThrow(
      'Cannot read "at"',
    );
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

  test('a misspelt or misplaced option is refused, and nothing is sent', async () => {
    const { table, indexed, requests } = await stubDynamoDb();
    const key = { id: 'a' };
    for (const items of [table({ version: 'version' }), indexed({ version: 'version' })]) {
      await expect(items.get(key, { consistentRead: true })).rejects.toThrow('get: unknown option "consistentRead"');
      await expect(items.create(key, { condition: {} })).rejects.toThrow('create takes no options');
      await expect(items.put(key, { version: 1 })).rejects.toThrow('put: unknown option "version"');
      await expect(items.put(key, { condition: { note: undefined } })).rejects.toThrow('condition needs a test');
      await expect(items.update(key, {}, { version: 1 })).rejects.toThrow('update: unknown option "version"');
      await expect(items.update(key, {}, { remove: 'note' })).rejects.toThrow('remove must be a list');
      await expect(items.update(key, { n: 1 }, { add: { n: 1 } })).rejects.toThrow('both set and added to');
      await expect(items.update(key, {}, { add: { version: 1 } })).rejects.toThrow('cannot be added to');
      await expect(items.update(key, {}, { add: { n: '1' } })).rejects.toThrow('must be a number');
      await expect(items.delete(key, { expected: 1 })).rejects.toThrow('delete: unknown option "expected"');
      await expect(items.delete(key, { ...key, condition: { n: { eq: 1 } } })).rejects.toThrow('with no key');
      await expect(items.delete(key, { condition: { n: { eq: 1 }, owner: undefined } })).rejects.toThrow(
        'needs a test',
      );
      await expect(items.delete(key, 1)).rejects.toThrow('as { version }');
      await expect(items.get(key, true)).rejects.toThrow('must be an object');
      for (const changes of [Promise.resolve({}), new Map(), 'text', [1], undefined]) {
        await expect(items.update(key, changes)).rejects.toThrow('must be an object of attributes');
      }
      expect(() => items.query('a', { descending: 'false' })).toThrow('descending must be true or false');
      expect(() => items.query('a', { filters: {} })).toThrow('query: unknown option "filters"');
      expect(() => items.query('a', { limit: 1 })).toThrow('.page({ limit, cursor })');
    }
    expect(() => table({ versionKey: 'v' })).toThrow('table: unknown option "versionKey"');
    expect(() => table({ indexes: { byDay: { partitionKey: 'a', rangeKey: 'b' } } })).toThrow('"rangeKey"');
    expect(() => indexed({ indexes: {} })).toThrow('indexedTable: unknown option "indexes"');
    expect(requests).toEqual([]);
  });

  test("a page takes a route's whole query", async () => {
    const { table } = await stubDynamoDb([{ Items: [] }]);
    expect(await table().query('a').page({ limit: 1, search: 'x' })).toEqual({ items: [] });
  });

  test('an update makes DynamoDB check the version', async () => {
    const { table, requests } = await stubDynamoDb([
      failure('ConditionalCheckFailedException', { Item: { version: { N: '8' } } }),
    ]);
    await expect(table({ version: 'v' }).update({ id: 'a' }, { v: 7 })).rejects.toThrow('has changed');
    const {
      ConditionExpression,
      ExpressionAttributeNames: names,
      ExpressionAttributeValues: values,
    } = requests[0].input;
    expect(ConditionExpression.replace(/#\d+|:\d+/g, (mark) => names[mark] ?? values[mark].N)).toContain('v = 7');
  });

  test('an indexed update refuses a stale version before it writes', async () => {
    const { indexed, requests } = await stubDynamoDb([{ Item: { id: { S: 'a' }, v: { N: '8' } } }]);
    await expect(indexed({ version: 'v' }).update({ id: 'a' }, { v: 7 })).rejects.toThrow('has changed');
    expect(requests).toHaveLength(1);
  });

  describe('getMany', () => {
    const keys = ['a', 'b', 'c'].map((id) => ({ id }));
    const typed = (ids) => [...ids].map((id) => ({ id: { S: id } }));
    const batch = (found, left) => ({
      Responses: { orders: typed(found) },
      UnprocessedKeys: { orders: { Keys: typed(left) } },
    });

    test('asks again for what is unprocessed, and only for that', async () => {
      const { table, requests } = await stubDynamoDb([batch('c', 'ab'), batch('', 'ab'), batch('a', '')]);
      expect(await getMany(table(), keys)).toEqual([keys[0], undefined, keys[2]]);
      expect(requests.map(({ input }) => input.RequestItems.orders.Keys)).toEqual(['abc', 'ab', 'ab'].map(typed));
    });

    test('is 503, and never a list with gaps, if keys stay unprocessed', async () => {
      const { table } = await stubDynamoDb([batch('c', 'ab'), batch('', 'ab')]);
      await expect(getMany(table({ attempts: 2 }), keys)).rejects.toMatchObject({ status: 503 });
    });

    test('reads a fake table a key at a time', async () => {
      expect(await getMany({ get: async ({ id }) => id }, keys)).toEqual(['a', 'b', 'c']);
    });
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
});

test("a table and another document client on the same client keep each other's options out", async () => {
  const { sdk, table } = await STUBS[0][1]([{ Item: { count: { N: '1' } } }]);
  const theirs = DynamoDBDocumentClient.from(sdk, { unmarshallOptions: { wrapNumbers: true } });
  expect(await table().get({ id: 'a' })).toEqual({ count: 1 });
  const { Item } = await theirs.send(new GetCommand({ TableName: 'orders', Key: { id: 'a' } }));
  expect(Item.count.value).toBe('1');
});
