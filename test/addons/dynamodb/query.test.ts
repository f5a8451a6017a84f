import { describe, expect, test } from 'vitest';
import { ValidationError } from '../../../src/index.js';
import { failure, STUBS } from './stub.js';

const row = (at) => ({ id: { S: 'a' }, at: { N: String(at) } });
const page = (items, last) => ({ Items: items.map(row), LastEvaluatedKey: last && row(last) });

describe.each(STUBS)('on %s', (_, stubDynamoDb) => {
  async function stubRows(...answers) {
    const { table, requests } = await stubDynamoDb(answers);
    const sent = (field) => requests.map(({ input }) => input[field]);
    return { rows: table({ sortKey: 'at', indexes: { byOwner: { partitionKey: 'owner' } } }), sent };
  }

  test('iterating follows LastEvaluatedKey past empty pages', async () => {
    const { rows, sent } = await stubRows(page([1], 1), page([], 2), page([], 3), page([4]));
    expect((await rows.query('a').toArray()).map(({ at }) => at)).toEqual([1, 4]);
    expect(sent('ExclusiveStartKey')).toEqual([undefined, row(1), row(2), row(3)]);
  });

  test('leaving the loop early asks for no more pages', async () => {
    const { rows, sent } = await stubRows(page([1, 2], 2));
    for await (const _ of rows.query('a')) break;
    expect(sent('TableName')).toHaveLength(1);
  });

  test('a page is filled from several requests, and its cursor stands at its last item', async () => {
    const { rows, sent } = await stubRows(page([1], 1), page([2, 3], 3), page([3]));
    const first = await rows.query('a').page({ limit: 2, cursor: '' });
    expect(first.items.map(({ at }) => at)).toEqual([1, 2]);
    expect(await rows.query('a').page({ cursor: first.cursor })).toStrictEqual({ items: [{ id: 'a', at: 3 }] });
    expect(sent('Limit')).toEqual([3, 2, 51]);
    expect(sent('ExclusiveStartKey').at(-1)).toEqual(row(2));
  });

  test('a filtered page reads more with each request', async () => {
    const { rows, sent } = await stubRows(page([], 1), page([], 2), page([]));
    await rows.query('a', { filter: { open: { eq: true } } }).page({ limit: 1 });
    expect(sent('Limit')).toEqual([2, 8, 32]);
  });

  test('a cursor from another partition or index is 400, with no request made', async () => {
    const { rows, sent } = await stubRows(page([1, 2]));
    const { cursor } = await rows.query('a').page({ limit: 1 });
    await expect(rows.query('b').page({ cursor })).rejects.toThrow(ValidationError);
    await expect(rows.index('byOwner').query('a').page({ cursor })).rejects.toThrow(ValidationError);
    expect(sent('TableName')).toHaveLength(1);
  });

  test("a query that DynamoDB refuses is the client's fault only when it has a cursor", async () => {
    const { rows } = await stubRows(page([1, 2]), failure('ValidationException'));
    const { cursor } = await rows.query('a').page({ limit: 1 });
    await expect(rows.query('a').page({ cursor })).rejects.toThrow(ValidationError);
    await expect(rows.query('a').page()).rejects.toMatchObject({ name: 'ValidationException' });
  });

  test.each([0, -1, 1.5, Number.NaN, '2'])('a limit of %o is 400', async (limit) => {
    const { rows } = await stubRows(page([]));
    await expect(rows.query('a').page({ limit })).rejects.toThrow(ValidationError);
  });

  test('a read is consistent only when asked to be', async () => {
    const { rows, sent } = await stubRows({});
    await rows.get({ id: 'a', at: 1 });
    await rows.get({ id: 'a', at: 1 }, { consistent: true });
    await rows.query('a', { consistent: true }).toArray();
    expect(sent('ConsistentRead')).toEqual([undefined, true, true]);
  });

  test.each([
    [{ filter: { owner: { eq: undefined } } }, 'The test eq on "owner" has an undefined value'],
    [{ filter: { owner: 'ann' } }, 'The condition on "owner" needs a test'],
    [{ filter: { owner: {} } }, 'The condition on "owner" needs a test'],
    [{ filter: { owner: { like: 'a' } } }, 'The test like on "owner" is unknown'],
    [{ sort: { gt: 1, lt: 3 } }, 'exactly one of'],
    [{ sort: { ne: 1 } }, 'exactly one of'],
  ])('the query %j is refused rather than widened', async (options, message) => {
    const { rows } = await stubRows({});
    expect(() => rows.query('a', options)).toThrow(message);
  });

  test('an index or sort key that is not defined is named', async () => {
    const { rows } = await stubRows({});
    expect(() => rows.index('byDay').query('a')).toThrow('orders has no index "byDay"');
    expect(() => rows.index('byOwner').query('a', { sort: { eq: 1 } })).toThrow('no sort key');
  });
});
