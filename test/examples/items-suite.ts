import { createTestClient, testEvents } from 'routewright/testing';
import { afterEach, beforeEach, expect, test } from 'vitest';
import app from '../../examples/items/app.js';
import { itemStore } from '../../examples/items/services.js';

const READER = { claims: { sub: 'reader' } };
const ANONYMOUS = { claims: null };

/** What the API must do on any store. `prepareStore` gives the test client's options for a new one. */
export function testItemsApi(prepareStore) {
  let api;
  const create = async (name = 'Lamp') => (await api.post('/v1/items', { body: { name } })).body;
  const withStore = (work) => api.run(async ({ get }) => work(await get(itemStore)));
  const list = async (query) => (await api.get('/v1/items', { query })).body;

  /** Items whose ids are in the order of the list. */
  async function fill(count) {
    const ids = Array.from({ length: count }, (_, at) => `item-${100 + at}`);
    const createdAt = '2026-02-01T00:00:00.000Z';
    for (const id of ids.toReversed()) await withStore((store) => store.create({ id, name: id, createdAt }));
    return ids;
  }

  beforeEach(async () => {
    api = createTestClient(app, { claims: { sub: 'editor', role: 'editor' }, ...(await prepareStore()) });
    for (const { id } of (await list()).items) await withStore((store) => store.delete(id));
  });
  afterEach(() => api.close());

  test('a new item is at its Location, and in the list without its description', async () => {
    const { status, headers, body } = await api.post('/v1/items', { body: { name: 'Lamp', description: 'Brass 💡' } });
    expect(status).toBe(201);
    expect(body).toMatchObject({ name: 'Lamp', description: 'Brass 💡', version: 1 });
    expect((await api.get(headers.location, READER)).body).toEqual(body);
    expect(await list()).toEqual({ items: [{ id: body.id, name: 'Lamp', createdAt: body.createdAt }] });
  });

  test('readers may only read, and anonymous callers only ping', async () => {
    const path = `/v1/items/${(await create()).id}`;
    const statuses = (caller) =>
      Promise.all(
        [
          api.get('/v1/ping', caller),
          ...['/v1/items', '/v1/items/export', path].map((each) => api.get(each, caller)),
          api.post('/v1/items', { ...caller, body: { name: 'x' } }),
          api.patch(path, { ...caller, body: { version: 1 } }),
          api.delete(path, caller),
        ].map(async (answer) => (await answer).status),
      );
    expect(await statuses(READER)).toEqual([200, 200, 200, 200, 403, 403, 403]);
    expect(await statuses(ANONYMOUS)).toEqual([200, 401, 401, 401, 401, 401, 401]);
  });

  test('a body that breaks the schema is 400, and stores nothing', async () => {
    const { status, body } = await api.post('/v1/items', { body: { name: '', id: 'mine' } });
    expect([status, body.issues.map(({ field }) => field).sort()]).toEqual([400, ['id', 'name']]);
    expect(await list()).toEqual({ items: [] });
  });

  test('a change raises the version and shows in the list', async () => {
    const item = await create();
    const { body } = await api.patch(`/v1/items/${item.id}`, { body: { name: 'Torch', version: 1 } });
    expect(body).toEqual({ ...item, name: 'Torch', version: 2 });
    expect((await list()).items).toMatchObject([{ name: 'Torch' }]);
  });

  test('of ten editors who read one version, one succeeds and the rest get 409', async () => {
    const path = `/v1/items/${(await create()).id}`;
    const edits = Array.from({ length: 10 }, (_, at) => api.patch(path, { body: { name: `By ${at}`, version: 1 } }));
    const answers = (await Promise.all(edits)).sort((a, b) => a.status - b.status);
    expect(answers.map(({ status }) => status)).toEqual([200, ...Array(9).fill(409)]);
    expect((await api.get(path)).body).toEqual(answers[0].body);
  });

  test('an id that is taken cannot be created again', async () => {
    const item = await create();
    await expect(withStore((store) => store.create(item))).rejects.toMatchObject({ status: 409 });
  });

  test('a deleted item is 404 to read or change, and 204 to delete again', async () => {
    const path = `/v1/items/${(await create()).id}`;
    expect((await api.delete(path)).status).toBe(204);
    expect((await api.get(path)).status).toBe(404);
    expect((await api.patch(path, { body: { version: 1 } })).status).toBe(404);
    expect((await api.delete(path)).status).toBe(204);
    expect(await list()).toEqual({ items: [] });
  });

  test('each change is logged once, with who made it', async () => {
    const { id } = await create();
    await api.patch(`/v1/items/${id}`, { body: { version: 1 } });
    for (const _ of [1, 2]) await api.delete(`/v1/items/${id}`);
    expect(api.logs.map(({ message }) => message).filter((message) => message.startsWith('Item'))).toEqual(
      ['created', 'updated', 'deleted'].map((change) => `Item ${id} was ${change} by editor`),
    );
  });

  test('cursors lead through the list, even when the item that one stands at is deleted', async () => {
    const ids = await fill(24);
    const first = await list();
    await api.delete(`/v1/items/${ids[19]}`);
    const second = await list({ cursor: first.cursor, limit: 2 });
    const third = await list({ cursor: second.cursor, limit: 2 });
    expect([first, second, third].flatMap(({ items }) => items.map(({ id }) => id))).toEqual(ids);
    expect([first.items.length, third.cursor]).toEqual([20, undefined]);
  });

  test('a damaged cursor is 400', async () => {
    await fill(2);
    const { cursor } = await list({ limit: 1 });
    for (const damaged of ['nonsense', cursor.slice(0, -4), cursor.slice(1)]) {
      expect((await api.get('/v1/items', { query: { cursor: damaged } })).status).toBe(400);
    }
  });

  test('the export streams every item, a line each, across pages', async () => {
    const ids = await fill(105);
    const stream = await api.stream('GET', '/v1/items/export', { source: 'url' });
    const lines = [];
    for await (const chunk of stream) lines.push(JSON.parse(chunk));
    expect(stream.headers['content-type']).toBe('application/x-ndjson');
    expect(lines.map(({ id }) => id)).toEqual(ids);
  });

  test('the queue deletes items, shrugs off a redelivery, and reports a bad message', async () => {
    const [gone, kept] = await fill(2);
    const answer = await api.invoke(
      testEvents.sqs([{ body: { id: gone } }, { body: { id: 7 } }, { body: { id: gone } }]),
    );
    expect(answer).toEqual({ batchItemFailures: [{ itemIdentifier: 'message-2' }] });
    expect((await list()).items).toMatchObject([{ id: kept }]);
  });

  test('the health check reaches the store', async () => {
    expect((await api.get('/health', ANONYMOUS)).body).toMatchObject({ checks: { store: 'healthy' } });
  });
}
