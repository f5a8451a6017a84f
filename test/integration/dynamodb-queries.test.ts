import { describe, expect, test } from 'vitest';
import { converters, table } from '../../src/addons/dynamodb/index.js';
import { singleton, ValidationError } from '../../src/index.js';
import { CLIENT_NAMES } from '../support/dynamodb-client.js';
import { openTable } from '../support/open-table.js';
import { useDynamoDbLocal } from './dynamodb/local.js';

describe.each(CLIENT_NAMES)('on %s', (clientName) => {
  const local = useDynamoDbLocal(clientName);
  const client = singleton(() => local.tableClient);
  const range = (length) => Array.from({ length }, (_, at) => at);
  const define = (name, options) =>
    openTable(table()({ client, name, partitionKey: 'group', sortKey: 'at', ...options }));
  const positions = async (query) => (await query.toArray()).map(({ at }) => at);

  async function filled(keys, items, options) {
    const rows = define(await local.createTable(keys), options);
    for (const item of items) await rows.create({ group: 'g', ...item });
    return rows;
  }

  const numbered = (count, more) =>
    filled(
      'group:S, at:N',
      range(count).map((at) => ({ at, ...more?.(at) })),
    );

  async function pagesOf(query, limit) {
    const pages = [];
    let cursor;
    do {
      const page = await query.page({ limit, cursor });
      pages.push(page.items.map(({ at }) => at));
      cursor = page.cursor;
    } while (cursor);
    return pages;
  }

  test('50 items of 300 KB list whole, past the 1 MB page and past empty pages', async () => {
    const body = (at) => String(at % 10).repeat(300 * 1024);
    const rows = await numbered(50, (at) => ({ body: body(at), rare: at === 20 || at === 49 }));

    const all = await rows.query('g').toArray();
    expect(all.map((item) => item.body === body(item.at) && item.at)).toEqual(range(50));
    expect(await pagesOf(rows.query('g'), 25)).toEqual([range(25), range(50).slice(25)]);

    const rare = rows.query('g', { filter: { rare: { eq: true } } });
    expect(await positions(rare)).toEqual([20, 49]);
    expect(await pagesOf(rare, 1)).toEqual([[20], [49]]);
  });

  test('each condition on the sort key picks its items, in either order', async () => {
    const rows = await numbered(5);
    const sorted = (sort, descending) => positions(rows.query('g', { sort, descending, consistent: true }));
    expect(await sorted({ eq: 0 })).toEqual([0]);
    expect(await sorted({ lt: 2 })).toEqual([0, 1]);
    expect(await sorted({ lte: 2 })).toEqual([0, 1, 2]);
    expect(await sorted({ gt: 2 })).toEqual([3, 4]);
    expect(await sorted({ gte: 2 }, true)).toEqual([4, 3, 2]);
    expect(await sorted({ between: [1, 3] })).toEqual([1, 2, 3]);
    await expect(sorted({ between: [3, 1] })).rejects.toThrow('The range ends before it begins');
  });

  test('all the tests of a filter must hold', async () => {
    const rows = await numbered(6, (at) => ({ count: at, tags: [`t${at % 2}`], ...(at > 3 && { comment: 'late' }) }));
    const filtered = (filter) => positions(rows.query('g', { filter }));
    expect(await filtered({ count: { gt: 0, lt: 4, ne: 2 } })).toEqual([1, 3]);
    expect(await filtered({ tags: { contains: 't1' }, comment: { exists: false }, count: undefined })).toEqual([1, 3]);
    expect(await filtered({ comment: { exists: true, beginsWith: 'la' }, count: { between: [0, 4] } })).toEqual([4]);
  });

  test('the prefix of a compound key matches whole parts only', async () => {
    const place = converters.compound('country', 'city');
    const places = ['DE', 'DE#x', 'DEU'].map((country) => ({ country, city: 'y' }));
    const items = places.map((at) => ({ at }));
    const rows = await filled('group:S, at:S', items, { converters: { at: place } });
    const within = (leading) => positions(rows.query('g', { sort: { beginsWith: place.prefix(leading) } }));
    expect(await within({ country: 'DE' })).toEqual([places[0]]);
    expect(await within({})).toEqual(places);
  });

  describe('cursors', () => {
    test.each([
      ['S', ['"', 'a/b', 'é', '😀']],
      ['N', [-1.5, 1e-7, 2 ** 53 - 1, 2n ** 64n, 2n ** 64n + 1n]],
      ['B', [Uint8Array.of(0), Uint8Array.of(0, 200), Uint8Array.of(255)]],
    ])('lead through keys of type %s, one at a time', async (type, keys) => {
      const rows = await filled(
        `group:${type}, at:${type}`,
        keys.map((at) => ({ group: keys[0], at })),
      );
      expect(await pagesOf(rows.query(keys[0]), 1)).toEqual(keys.map((at) => [at]));
      expect(await pagesOf(rows.query(keys[0], { descending: true }), 1)).toEqual(keys.map((at) => [at]).reverse());
    });

    test('still lead on when the item that they stand at is deleted', async () => {
      const rows = await numbered(4);
      const { cursor } = await rows.query('g').page({ limit: 2 });
      await rows.delete({ group: 'g', at: 1 });
      expect((await rows.query('g').page({ cursor })).items.map(({ at }) => at)).toEqual([2, 3]);
    });

    test('are 400 outside the range that the query now has', async () => {
      const rows = await numbered(4);
      const { cursor } = await rows.query('g').page({ limit: 1 });
      await expect(rows.query('g', { sort: { gte: 2 } }).page({ cursor })).rejects.toThrow(ValidationError);
    });

    test('lead through a secondary index whose keys repeat', async () => {
      const name = await local.createTable('group:S, at:N', { byState: 'state:N' }, { ProjectionType: 'KEYS_ONLY' });
      const rows = define(name, {
        converters: { state: converters.enumeration({ open: 1 }) },
        indexes: { byState: { partitionKey: 'state', projection: [] } },
      });
      for (const at of range(6))
        await rows.create({ group: `g${at % 2}`, at, state: at ? 'open' : undefined, note: 'x' });
      const open = rows.index('byState').query('open');
      expect((await pagesOf(open, 2)).flat().sort()).toEqual([1, 2, 3, 4, 5]);
      expect(await open.toArray()).toContainEqual({ group: 'g1', at: 1, state: 'open' });
    });
  });

  test('the health check holds the definition against the real table', async () => {
    const name = await local.createTable('group:S, at:N', { byState: 'state:S' });
    const indexed = (indexes) => define(name, { indexes }).ping();
    await expect(indexed({ byState: { partitionKey: 'state' } })).resolves.toBeUndefined();
    await expect(indexed({ byState: { partitionKey: 'other' } })).rejects.toThrow('has the key (state)');
    await expect(indexed({ byOther: { partitionKey: 'other' } })).rejects.toThrow('has no index byOther');
    await expect(define(name, { sortKey: undefined }).ping()).rejects.toThrow(
      '(group, at), but is defined with (group)',
    );
    await expect(define('absent').ping()).rejects.toThrow('The DynamoDB table absent does not exist');
  });
});
