import { describe, expect, test } from 'vitest';
import { ValidationError } from '../../../src/index.js';
import { STUBS } from './stub.js';

// Items like this one are in users' tables. It must never be edited to make a test pass.
const FORMAT_1 = {
  id: { S: 'a' },
  owner: { S: 'ann' },
  title: { S: 'May' },
  _routewright: {
    M: {
      format: { N: '1' },
      revision: { S: 'n0TzX4f1Qm2Jc8Lw' },
      entry: { M: { owner: { S: 'ann' }, title: { S: 'An earlier title' } } },
    },
  },
};
const order = { id: 'a', owner: 'ann', title: 'May' };
const withLink = (fields) => ({
  Item: { ...FORMAT_1, _routewright: { M: { ...FORMAT_1._routewright.M, ...fields } } },
});

describe.each(STUBS)('on %s', (_, stubDynamoDb) => {
  test('a plain table adds nothing to an item', async () => {
    const { table, requests } = await stubDynamoDb();
    await table().create({ id: 'a' });
    expect(requests[0].input.Item).toEqual({ id: { S: 'a' } });
  });

  test("an indexed table adds one attribute to an item, and the item's key to its entry", async () => {
    const { indexed, requests } = await stubDynamoDb();
    await indexed().create(order);
    const { _routewright, ...attributes } = FORMAT_1;
    const entry = { M: { owner: { S: 'ann' }, title: { S: 'May' } } };
    expect(requests[0].input.TransactItems.map(({ Put }) => [Put.TableName, Put.Item])).toEqual([
      ['orders', withLink({ revision: { S: expect.stringMatching(/^[\w-]{16}$/) }, entry }).Item],
      ['orders-index', attributes],
    ]);
  });

  test('an item of format 1 is read without that attribute', async () => {
    const { indexed } = await stubDynamoDb([{ Item: FORMAT_1 }]);
    expect(await indexed().get(order)).toStrictEqual(order);
  });

  test('an item of format 1 is deleted at its revision, with the entry that it names', async () => {
    const { indexed, requests } = await stubDynamoDb([{ Item: FORMAT_1 }, {}]);
    await indexed().delete(order);
    const [data, entry] = requests[1].input.TransactItems.map(({ Delete }) => Delete);
    expect(Object.values(data.ExpressionAttributeValues)).toEqual([{ S: 'n0TzX4f1Qm2Jc8Lw' }]);
    expect(entry).toMatchObject({ TableName: 'orders-index', Key: FORMAT_1._routewright.M.entry.M });
  });

  test.each([
    ['of a newer format', { format: { N: '2' } }, 'stored in format 2, and this release of routewright reads 1'],
    ['that is damaged', { revision: { NULL: true } }, '_routewright is damaged'],
  ])('an item %s is neither read nor overwritten', async (_, fields, message) => {
    const { indexed, requests } = await stubDynamoDb([withLink(fields)]);
    for (const call of ['get', 'put', 'update', 'delete'])
      await expect(indexed()[call](order, {})).rejects.toThrow(message);
    expect(requests.map(({ operation }) => operation)).toEqual(Array(4).fill('GetItem'));
  });

  test('a caller cannot set or remove that attribute', async () => {
    const orders = (await stubDynamoDb()).indexed();
    await expect(orders.create({ ...order, _routewright: {} })).rejects.toThrow(ValidationError);
    await expect(orders.put({ ...order, _routewright: {} })).rejects.toThrow(ValidationError);
    await expect(orders.update(order, { _routewright: null })).rejects.toThrow(ValidationError);
    await expect(orders.update(order, {}, { remove: ['_routewright'] })).rejects.toThrow(ValidationError);
  });
});
