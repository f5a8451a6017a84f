import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { describe, expect, test } from 'vitest';
import { converters, getMany, indexedTable, table } from '../../src/addons/dynamodb/index.js';
import { ConflictError, NotFoundError, singleton, ValidationError } from '../../src/index.js';
import { CLIENT_NAMES } from '../support/dynamodb-client.js';
import { openTable } from '../support/open-table.js';
import { useDynamoDbLocal } from './dynamodb/local.js';

describe.each(CLIENT_NAMES)('on %s', (clientName) => {
  const local = useDynamoDbLocal(clientName);
  const client = singleton(() => local.tableClient);

  const KINDS = {
    'a table': async (definition) => table()(definition),
    'an indexed table': async (definition) => {
      const name = await local.createTable('list:S, name:S');
      const entryOf = (item) => ({ list: 'all', name: item.name });
      return indexedTable()({ ...definition, indexTable: { name, partitionKey: 'list', sortKey: 'name', entryOf } });
    },
  };

  // `name` and `size` are among DynamoDB's reserved words.
  const key = { name: 'a', size: 1 };

  describe.each(Object.keys(KINDS))('%s', (kind) => {
    async function open(options = {}) {
      const name = await local.createTable('name:S, size:N');
      return openTable(await KINDS[kind]({ client, name, partitionKey: 'name', sortKey: 'size', ...options }));
    }

    test('creates, gets, replaces and deletes an item', async () => {
      const items = await open();
      expect(await items.get(key)).toBeUndefined();
      expect(await items.create({ ...key, note: 'first' })).toEqual({ ...key, note: 'first' });
      expect(await items.get(key, { consistent: true })).toEqual({ ...key, note: 'first' });
      await items.put({ ...key, other: true });
      expect(await items.delete(key)).toEqual({ ...key, other: true });
      expect(await items.delete(key)).toBeUndefined();
    });

    test('of 50 racing creates of one key exactly one wins, and the rest get ConflictError', async () => {
      const items = await open();
      const results = await Promise.allSettled(
        Array.from({ length: 50 }, (_, racer) => items.create({ ...key, racer })),
      );
      expect(results.filter(({ reason }) => reason instanceof ConflictError)).toHaveLength(49);
      expect(await items.get(key)).toEqual({
        ...key,
        racer: results.findIndex(({ status }) => status === 'fulfilled'),
      });
    });

    test('keeps every kind of value, under any name', async () => {
      const items = await open();
      const values = {
        'a.b #:[0]': '',
        constructor: { constructor: 'x', list: [null, false, 0.1] },
        bytes: Uint8Array.of(0, 255),
        tags: new Set(['x']),
        large: 2n ** 70n,
      };
      await items.create({ ...key, ...values });
      expect(new Map(Object.entries(await items.get(key)))).toEqual(new Map(Object.entries({ ...key, ...values })));
      await items.put(key);
      await items.update(key, values);
      expect(new Map(Object.entries(await items.get(key)))).toEqual(new Map(Object.entries({ ...key, ...values })));
    });

    test('leaves out what is undefined, as JSON does', async () => {
      const items = await open();
      await items.create({ ...key, gone: undefined, nested: { gone: undefined, list: [undefined, 1] } });
      expect(await items.get(key)).toStrictEqual({ ...key, nested: { list: [null, 1] } });
    });

    test('an update sets what is given, keeps what is undefined, and removes what is listed', async () => {
      const items = await open();
      await items.create({ ...key, status: 1, kept: 1, date: 1 });
      const updated = await items.update(key, { status: null, kept: undefined }, { remove: ['date', 'date', 'never'] });
      expect(updated).toStrictEqual({ ...key, status: null, kept: 1 });
      expect(await items.update(key, {})).toStrictEqual(updated);
      expect(await items.update(key, updated)).toStrictEqual(await items.get(key));
    });

    test('updating a missing item is NotFoundError, and creates nothing', async () => {
      const items = await open();
      await expect(items.update(key, { note: 'x' })).rejects.toThrow(NotFoundError);
      await expect(items.update(key, {})).rejects.toThrow(NotFoundError);
      expect(await local.scan(items.name)).toEqual([]);
    });

    test('stores attributes in the form of their converters', async () => {
      const { isoDate, epochSeconds, enumeration } = converters;
      const items = await open({ converters: { at: isoDate, size: epochSeconds, state: enumeration({ open: 7 }) } });
      const item = { name: 'a', size: new Date(5000), at: new Date(0), state: 'open' };
      expect(await items.create({ ...item, size: new Date(5999) })).toEqual(item);
      expect(await items.update(item, { at: new Date(1) })).toEqual({ ...item, at: new Date(1) });
      expect(await local.scan(items.name)).toMatchObject([
        { size: { N: '5' }, at: { S: '1970-01-01T00:00:00.001Z' }, state: { N: '7' } },
      ]);
    });

    test('an item past 400 KB is 413, whether it is written whole or grows', async () => {
      const items = await open();
      const tooLarge = { status: 413, message: 'The item is larger than 400 KB' };
      const text = 'é'.repeat(110 * 1024);
      await expect(items.create({ ...key, text, more: text })).rejects.toMatchObject(tooLarge);
      await expect(items.put({ ...key, text: 'x'.repeat(5_000_000) })).rejects.toMatchObject(tooLarge);
      await items.create({ ...key, text });
      await expect(items.update(key, { more: text })).rejects.toMatchObject(tooLarge);
      expect(Object.keys(await items.get(key))).not.toContain('more');
    });

    test.each([
      ['nested too deeply', JSON.parse(`${'['.repeat(40)}${']'.repeat(40)}`)],
      ['too small a number', 1e-200],
      ['too large a number', 1e300],
      ['too long an integer', 10n ** 40n + 1n],
    ])('a value that is %s is 400', async (_, value) => {
      await expect((await open()).create({ ...key, value })).rejects.toThrow(ValidationError);
    });

    test('a set of small and large numbers is written back as it was read', async () => {
      const items = await open();
      const sizes = new Set([1.5, 2n ** 70n]);
      await items.put(await items.create({ ...key, sizes }));
      expect((await items.get(key)).sizes).toEqual(sizes);
    });

    test('a write goes through only if its condition holds, and a missing item meets none but absence', async () => {
      const items = await open({ converters: { state: converters.enumeration({ open: 1, shut: 2 }) } });
      const [isOpen, isShut] = ['open', 'shut'].map((eq) => ({ condition: { state: { eq } } }));
      await expect(items.put(key, isOpen)).rejects.toThrow(ConflictError);
      await expect(items.delete(key, { condition: { state: { ne: 'open' } } })).rejects.toThrow(NotFoundError);
      await expect(items.update(key, {}, isOpen)).rejects.toThrow(NotFoundError);
      await items.put({ ...key, state: 'open' }, { condition: { state: { exists: false } } });
      await expect(items.delete(key, isShut)).rejects.toThrow(ConflictError);
      await items.update(key, { state: 'shut' }, isOpen);
      await expect(items.update(key, { state: 'shut' }, isOpen)).rejects.toThrow(ConflictError);
      expect(await items.delete(key, isShut)).toEqual({ ...key, state: 'shut' });
    });

    test('adds in decimals, from zero where there is no number yet', async () => {
      const items = await open();
      await items.create({ ...key, price: 0.1, large: 2n ** 70n });
      const added = { ...key, price: 0.3, constructor: -2, large: 2n ** 70n + 1n };
      expect(await items.update(key, {}, { add: { price: 0.2, constructor: -2, large: 1, never: undefined } })).toEqual(
        added,
      );
      expect(await items.get(key)).toEqual(added);
    });

    test('of 12 racing buyers of 5 in stock, exactly 5 get one', async () => {
      const items = await open({ attempts: 50 });
      await items.create({ ...key, stock: 5 });
      const buy = () => items.update(key, {}, { add: { stock: -1 }, condition: { stock: { gte: 1 } } });
      const results = await Promise.allSettled(Array.from({ length: 12 }, buy));
      expect(results.flatMap(({ value }) => value?.stock ?? []).sort()).toEqual([0, 1, 2, 3, 4]);
      expect(results.filter(({ reason }) => reason instanceof ConflictError)).toHaveLength(7);
    });

    test('getMany returns items in the order of their keys, past the batch of 100, with gaps and repeats', async () => {
      const items = await open();
      const stored = [5, 150, 229].map((size) => ({ name: `n${size}`, size, note: `n${size}` }));
      for (const item of stored) await items.create(item);
      const keys = [150, ...Array(230).keys()].map((size) => ({ name: `n${size}`, size }));
      expect(await getMany(items, keys, { consistent: true })).toEqual(
        keys.map(({ size }) => stored.find((item) => item.size === size)),
      );
      expect(await getMany(items, [])).toEqual([]);
    });

    describe('under optimistic locking', () => {
      const openVersioned = () => open({ version: 'version' });

      test('the version starts at 1 and rises with each write', async () => {
        const items = await openVersioned();
        expect(await items.create({ ...key, version: 9 })).toEqual({ ...key, version: 1 });
        expect((await items.update(key, { version: 1 })).version).toBe(2);
        expect((await items.update(key, { note: 'unchecked' })).version).toBe(3);
        expect(await items.put({ ...key, version: 3 })).toEqual({ ...key, version: 4 });
        expect(await items.delete(key, { version: 4 })).toEqual({ ...key, version: 4 });
        expect(await items.put(key)).toEqual({ ...key, version: 1 });
      });

      test('a stale version is ConflictError, and changes nothing', async () => {
        const items = await openVersioned();
        const stale = await items.create(key);
        const current = await items.update(key, { note: 'new' });
        await expect(items.put(stale)).rejects.toThrow(ConflictError);
        await expect(items.put(key)).rejects.toThrow(ConflictError);
        await expect(items.update(key, { ...stale, note: 'old' })).rejects.toThrow(ConflictError);
        await expect(items.delete(key, stale)).rejects.toThrow(ConflictError);
        expect(await items.get(key)).toEqual(current);
      });

      test('an item that serves as the key brings its version', async () => {
        const items = await openVersioned();
        const stale = await items.create(key);
        const current = await items.update(stale, { note: 'new' });
        await expect(items.update(stale, { note: 'old' })).rejects.toThrow('has changed');
        await expect(items.delete(stale)).rejects.toThrow('has changed');
        expect(await items.update(stale, { version: current.version })).toEqual({ ...current, version: 3 });
      });

      test('a failed condition is told apart from a stale version', async () => {
        const items = await openVersioned();
        const item = await items.create({ ...key, state: 'open' });
        const condition = { state: { eq: 'shut' } };
        for (const write of [
          (at) => items.put(at, { condition }),
          (at) => items.update(at, {}, { condition }),
          (at) => items.delete(at, { condition }),
        ]) {
          await expect(write(item)).rejects.toThrow('does not meet the condition');
          await expect(write({ ...item, version: 7 })).rejects.toThrow('has changed');
        }
      });

      test('an item that is gone is told apart from one that has changed', async () => {
        const items = await openVersioned();
        await expect(items.put({ ...key, version: 1 })).rejects.toThrow(NotFoundError);
        await expect(items.update(key, { version: 1 })).rejects.toThrow(NotFoundError);
        expect(await items.delete(key, { version: 1 })).toBeUndefined();
      });

      test('of 20 writers that read one version, exactly one wins', async () => {
        const items = await openVersioned();
        const { version } = await items.create(key);
        const racers = Array.from({ length: 20 }, (_, racer) => items.update(key, { racer, version }));
        const results = await Promise.allSettled(racers);
        expect(results.filter(({ reason }) => reason instanceof ConflictError)).toHaveLength(19);
        expect((await items.get(key)).version).toBe(2);
      });

      test.each(['put', 'update'])('%s gives an item from before the locking its first version', async (write) => {
        const items = await openVersioned();
        await local.client.send(
          new PutItemCommand({ TableName: items.name, Item: { name: { S: 'a' }, size: { N: '1' } } }),
        );
        expect(await items[write](key, {})).toEqual({ ...key, version: 1 });
      });
    });
  });
});
