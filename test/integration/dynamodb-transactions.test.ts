import { describe, expect, test } from 'vitest';
import { getMany, indexedTable, table, transaction } from '../../src/addons/dynamodb/index.js';
import { ConflictError, NotFoundError, singleton } from '../../src/index.js';
import { CLIENT_NAMES } from '../support/dynamodb-client.js';
import { openTable } from '../support/open-table.js';
import { useDynamoDbLocal } from './dynamodb/local.js';

const times = (length, make) => Array.from({ length }, (_, at) => make(at));

describe.each(CLIENT_NAMES)('on %s', (clientName) => {
  const local = useDynamoDbLocal(clientName);
  const definition = async (options) => ({
    client: singleton(() => local.tableClient),
    name: await local.createTable('id:S'),
    partitionKey: 'id',
    attempts: 60,
    ...options,
  });
  const plain = async (options) => openTable(table()(await definition(options)));
  async function indexed(options) {
    const entryOf = ({ id, balance = 0 }) => ({ list: 'all', place: `${balance}/${id}`, balance });
    const indexTable = {
      name: await local.createTable('list:S, place:S'),
      partitionKey: 'list',
      sortKey: 'place',
      entryOf,
    };
    return openTable(indexedTable()(await definition({ indexTable, ...options })));
  }

  describe.each([
    ['a table', plain],
    ['an indexed table', indexed],
  ])('%s', (_, open) => {
    test('of 20 racing sign-ups with one address, one is stored whole and the others not at all', async () => {
      const [users, emails] = [await open(), await plain()];
      const taken = new ConflictError('This address is taken');
      const signUp = (at) =>
        transaction((on) => {
          on(users).create({ id: `user-${at}` });
          on(emails)
            .create({ id: 'ann@example.com', user: `user-${at}` })
            .otherwise(taken);
        });
      const results = await Promise.allSettled(times(20, signUp));
      expect(results.filter(({ reason }) => reason === taken)).toHaveLength(19);
      const { user } = await emails.get({ id: 'ann@example.com' });
      expect((await local.scan(users.name)).map(({ id }) => id.S)).toEqual([user]);
    });

    test('racing transfers keep the total, and overdraw no account', async () => {
      const accounts = await open();
      const keys = times(3, (at) => ({ id: `account-${at}` }));
      for (const key of keys) await accounts.create({ ...key, balance: 10 });
      const expected = [10, 10, 10];
      async function transfer(at) {
        const [from, to, amount] = [at % 3, (at + 1) % 3, 1 + (at % 3) * 4];
        await transaction((on) => {
          on(accounts).update(keys[from], {}, { add: { balance: -amount }, condition: { balance: { gte: amount } } });
          on(accounts).update(keys[to], {}, { add: { balance: amount } });
        });
        expected[from] -= amount;
        expected[to] += amount;
      }
      const refusals = (await Promise.allSettled(times(18, transfer))).flatMap(({ reason }) => reason ?? []);
      expect(new Set(refusals.map(({ status }) => status))).toEqual(new Set([409]));
      expect((await getMany(accounts, keys)).map(({ balance }) => balance)).toEqual(expected);
      expect(Math.min(...expected)).toBeGreaterThanOrEqual(0);
      if (open === indexed) {
        expect((await accounts.query('all').toArray()).map(({ balance }) => balance).sort()).toEqual(expected.sort());
      }
    });

    test.each([
      ['a check of a missing item', (items) => items.check({ id: 'gone' }), NotFoundError],
      [
        'a check that only a missing item would meet',
        (items) => items.check({ id: 'gone' }, { condition: { n: { ne: 1 } } }),
        NotFoundError,
      ],
      ['a check of a stale version', (items) => items.check({ id: 'a', version: 2 }), ConflictError],
      ['a check that is not met', (items) => items.check({ id: 'a' }, { condition: { n: { gt: 1 } } }), ConflictError],
      ['a check of absence', (items) => items.checkAbsent({ id: 'a' }), ConflictError],
      ['an update of a missing item', (items) => items.update({ id: 'gone' }, {}), NotFoundError],
      ['a put over a version that was not read', (items) => items.put({ id: 'a' }), ConflictError],
      ['a delete of a version that is gone', (items) => items.delete({ id: 'gone', version: 1 }), NotFoundError],
      [
        'a refusal with an error of your own',
        (items) => items.check({ id: 'gone' }).otherwise(new RangeError()),
        RangeError,
      ],
    ])('%s stops the other writes', async (_, stage, refusal) => {
      const [items, log] = [await open({ version: 'version' }), await plain()];
      await items.create({ id: 'a', n: 1 });
      const work = transaction((on) => [on(log).put({ id: 'line' }), stage(on(items))]);
      await expect(work).rejects.toThrow(refusal);
      expect(await local.scan(log.name)).toEqual([]);
    });

    test('checks that hold write nothing, and let the writes through', async () => {
      const items = await open({ version: 'version' });
      const [kept, dropped] = [await items.create({ id: 'kept', n: 1 }), await items.create({ id: 'dropped' })];
      await transaction(async (on) => {
        on(items).check(await items.get(kept), { condition: { n: { eq: 1 } } });
        on(items).checkAbsent({ id: 'never' });
        on(items).delete(dropped);
        on(items).delete({ id: 'gone' });
        on(items).put({ id: 'new' });
      });
      const ids = ['kept', 'dropped', 'never', 'new'];
      expect(
        await getMany(
          items,
          ids.map((id) => ({ id })),
        ),
      ).toEqual([kept, undefined, undefined, { id: 'new', version: 1 }]);
      if (open === indexed) expect((await items.query('all').toArray()).map(({ id }) => id)).toEqual(['kept', 'new']);
    });
  });

  test('items can swap their index keys, or hand one over', async () => {
    const name = await local.createTable('seat:N');
    const guests = await indexed({ indexTable: { name, partitionKey: 'seat', entryOf: ({ seat }) => ({ seat }) } });
    const seated = async () =>
      (await Promise.all([1, 2].map((seat) => guests.query(seat).toArray()))).flat().map(({ id }) => id);
    await Promise.all([guests.create({ id: 'ann', seat: 1 }), guests.create({ id: 'bob', seat: 2 })]);
    await transaction((on) => [
      on(guests).update({ id: 'ann' }, { seat: 2 }),
      on(guests).update({ id: 'bob' }, { seat: 1 }),
    ]);
    expect(await seated()).toEqual(['bob', 'ann']);
    await transaction((on) => [on(guests).delete({ id: 'bob' }), on(guests).create({ id: 'cy', seat: 1 })]);
    expect(await seated()).toEqual(['cy', 'ann']);
  });

  test('what cannot be one transaction is refused, and writes nothing', async () => {
    const [items, foreign] = [await plain(), await plain({ client: singleton(() => ({ config: {} })) })];
    const many = (on) => times(101, (at) => on(items).put({ id: `${at}` }));
    await expect(transaction(many)).rejects.toThrow('at most 100 actions');
    await expect(transaction((on) => [items, foreign].map((each) => on(each).put({ id: 'a' })))).rejects.toThrow(
      'share one client',
    );
    await expect(transaction((on) => times(2, () => on(items).put({ id: 'a' })))).rejects.toThrow('one item');
    await expect(transaction((on) => on({ get() {} }))).rejects.toThrow('no fake');
    let late;
    await transaction((on) => {
      late = on(items);
    });
    expect(() => late.put({ id: 'a' })).toThrow('after its transaction was sent');
    expect(await local.scan(items.name)).toEqual([]);
  });
});
