import { setImmediate as tick } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { mapFirehose, mapSns, mapSqs, mapWebSocket } from '../../../src/addons/events/index.js';
import { createTestClient, testEvents } from '../../../src/hosts/testing/index.js';
import { HttpError, NotFoundError, Results, scoped } from '../../../src/index.js';
import { lambdaContext, testApp } from '../../support/gateway.js';

const never = () => new Promise(() => {});
const failWith = (error) => () => {
  throw error;
};
const boom = failWith(new Error('boom'));
const failingCommit = scoped(() => 1, { dispose: failWith(new Error('commit')) });

/** An app whose hook takes a moment, so that `seen` stays empty unless the hook is awaited. */
function watched(options) {
  const test = testApp(options);
  const seen = [];
  test.onFailure((error) => tick().then(() => seen.push(error.message ?? error)));
  return { ...test, seen };
}

describe('onFailure', () => {
  test.each([
    ['a thrown error', boom, 'boom'],
    ['thrown text', failWith('text'), 'text'],
    ['a thrown HttpError', failWith(new HttpError(502, 'upstream', { cause: new Error('inner') })), 'upstream'],
    ['a returned 500 with a cause', () => Results.internalServerError(new Error('cause')), 'cause'],
    ['a bare 503', () => Results.status(503), 'The answer has the status 503'],
    ['a failed commit', ({ get }) => get(failingCommit), 'commit'],
    ['a body that cannot be sent', () => ({ toJSON: boom }), 'boom'],
  ])('sees %s once, before the answer leaves', async (_, factory, message) => {
    const { app, open, call, seen } = watched();
    open('GET /v1/a', factory);
    expect((await call('GET /v1/a')).status).toBeGreaterThanOrEqual(500);
    expect(seen).toEqual([message]);
    await createTestClient(app).stream('GET', '/v1/a');
    expect(seen).toEqual([message, message]);
  });

  test('sees nothing of a 4xx, or of an error that the app recovers from', async () => {
    const { open, call, seen, use } = watched();
    use(async (ctx, next) => ((await next()).status === 500 && ctx.path === '/v1/b' ? 'fallback' : undefined));
    open('GET /v1/a', failWith(new NotFoundError()));
    open('GET /v1/b', boom);
    expect([(await call('GET /v1/a')).status, (await call('GET /v1/b')).status, seen]).toEqual([404, 200, []]);
  });

  test('sees the error that made the 500, and not an earlier 404', async () => {
    const { call, seen, use } = watched();
    use((_, next) => next().then(boom));
    await call('GET /v1/nothing');
    expect(seen).toEqual(['boom']);
  });

  test('sees why a health check failed', async () => {
    const { call, seen, health } = watched();
    health.addCheck('database', boom);
    await call('GET /health');
    expect(seen).toEqual(['boom']);
  });

  test('sees a stream that breaks off, before it ends', async () => {
    const { app, open, seen } = watched();
    async function* broken() {
      yield 'a';
      boom();
    }
    open('GET /v1/a', () => Results.stream(broken()));
    const stream = await createTestClient(app).stream('GET', '/v1/a');
    await expect(stream.text()).rejects.toThrow('boom');
    expect(seen).toEqual(['boom']);
  });

  test('sees each failed record, and none that was only held back', async () => {
    const { app, seen } = watched();
    const factory = ({ body }) => body === 'good' || new Error(body);
    for (const map of [mapSqs, mapSns, mapFirehose]) map(app, factory);
    const api = createTestClient(app);
    await api.invoke(testEvents.sqs([{ body: 'one' }, { body: 'good' }, { body: 'two' }]));
    await api.invoke(testEvents.sqs([{ body: 'three' }, { body: 'behind' }], { queue: 'a.fifo' }));
    await api.invoke(testEvents.firehose([{ body: 'four' }]));
    await expect(api.invoke(testEvents.sns({ body: 'five' }))).rejects.toThrow('five');
    expect(seen).toEqual(['one', 'two', 'three', 'four', 'five']);
  });

  test('sees a record that ran out of time, and those that were not reached', async () => {
    const { app, seen } = watched();
    mapSqs(app, never);
    await app.handler(
      testEvents.sqs([{ body: 1 }, { body: 2 }, { body: 3 }]),
      lambdaContext({ getRemainingTimeInMillis: () => 260 }),
    );
    expect(seen).toEqual(['The record was not finished before the deadline', expect.stringContaining('2 sqs records')]);
  });

  test('sees the 500s of WebSocket routes', async () => {
    const { app, seen } = watched();
    mapWebSocket(app, 'throw', boom).allowAnonymous();
    mapWebSocket(app, 'commit', (_, { get }) => get(failingCommit)).allowAnonymous();
    for (const key of ['throw', 'commit', 'unmapped']) await app.handler(testEvents.webSocket(key), lambdaContext());
    expect(seen).toEqual(['boom', 'commit']);
  });

  test('has the request, a live signal, and services that commit after those of the request rolled back', async () => {
    const { routes, call, onFailure } = testApp();
    const events = [];
    const unit = scoped(() => 1, { dispose: (_, { failed }) => events.push(failed ? 'rollback' : 'commit') });
    routes.mapGet('/v1/{id}', ({ get, signal }) => get(unit) && signal.throwIfAborted());
    onFailure((_, { get, route, user, signal }) => events.push([get(unit), route, user.id, signal.aborted]));
    expect((await call('GET /v1/a', { claims: { sub: 'ada' }, context: { remainingMs: 240 } })).status).toBe(504);
    expect(events).toEqual(['rollback', [1, '/v1/{id}', 'ada', false], 'commit']);
  });

  test.each([
    ['throws', boom, 'boom'],
    ['hangs', never, 'timed out'],
  ])('a hook that %s is logged, and costs neither the answer nor the other hooks', async (_, hook, message) => {
    const { open, call, onFailure, logs } = testApp();
    const other = vi.fn();
    onFailure(hook);
    onFailure(other);
    open('GET /v1/a', () => Results.status(503));
    expect((await call('GET /v1/a', { context: { remainingMs: 100 } })).status).toBe(503);
    expect(other).toHaveBeenCalledOnce();
    expect(logs).toMatchObject([
      { message: 'An onFailure hook failed', errorMessage: expect.stringContaining(message) },
    ]);
  });
});
