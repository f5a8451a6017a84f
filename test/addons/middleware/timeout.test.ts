import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { timeout } from '../../../src/addons/middleware/index.js';
import { Command, Results, scoped } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Sends one request with three seconds to Lambda's deadline, and lets all its work end. */
async function run(limitMs, declare) {
  const api = testApp({ cors: { origin: '*' } });
  const failures = [];
  api.use(timeout(limitMs));
  api.onFailure((error) => failures.push(error.message));
  declare(api);
  const start = Date.now();
  const answered = api
    .call('GET /a', { context: { remainingMs: 3000 } })
    .then((answer) => Object.assign(answer, { tookMs: Date.now() - start }));
  await vi.advanceTimersByTimeAsync(20_000);
  return Object.assign(await answered, { logs: api.logs, failures });
}

test.each([
  [1000, 1000],
  [9000, 2750],
  [undefined, 2750],
])('with a limit of %s, a handler that ignores its signal is answered for after %i ms', async (limitMs, tookMs) => {
  expect(await run(limitMs, ({ open }) => open('GET /a', () => sleep(5000)))).toMatchObject({
    status: 504,
    tookMs,
    headers: { 'access-control-allow-origin': '*' },
    failures: ['The request ran out of time'],
  });
});

test('after the 504, services roll back and no command runs', async () => {
  class Charge extends Command {}
  const [charge, dispose] = [vi.fn(), vi.fn()];
  const transaction = scoped(() => ({}), { dispose: (_, { failed }) => dispose(failed) });
  const { logs } = await run(1000, ({ open, mediator }) => {
    mediator.register(Charge, charge);
    open('GET /a', async ({ get, send }) => {
      get(transaction);
      await sleep(2000);
      await send(new Charge()).catch(() => {});
      return new Charge();
    });
  });
  expect([charge.mock.calls, dispose.mock.calls, logs.length]).toEqual([[], [[true]], 1]);
});

test('the factory does not start once slow middleware has used the time up', async () => {
  const factory = vi.fn();
  const { status } = await run(1000, ({ open }) => open('GET /a', factory).use((_, next) => sleep(2000).then(next)));
  expect([status, factory.mock.calls]).toEqual([504, []]);
});

test('the signal aborts, and a later failure is still logged', async () => {
  const late = ({ signal }) => sleep(2000).then(() => Promise.reject(new Error(`aborted: ${signal.aborted}`)));
  const { logs } = await run(1000, ({ open }) => open('GET /a', late));
  expect(logs.map(({ errorMessage }) => errorMessage)).toEqual(['The request ran out of time', 'aborted: true']);
});

test.each([
  ['is late to begin', [1500], 504],
  ['begins in time and ends before the deadline', [500, 1500], 200],
  ['would outlast the deadline', [500, 5000], 504],
])('a stream that %s', async (_, pauses, status) => {
  async function* chunks() {
    for (const pause of pauses) yield await sleep(pause).then(() => 'a');
  }
  expect((await run(1000, ({ open }) => open('GET /a', () => Results.stream(chunks())))).status).toBe(status);
});

test('an answer in time leaves no timer behind', async () => {
  const { use, call } = testApp();
  use(timeout());
  expect([(await call('GET /health')).status, vi.getTimerCount()]).toEqual([200, 0]);
});

test.each([0, '5s', Number.NaN, { ms: 5 }])('a limit of %j fails at start-up', (limit) => {
  expect(() => timeout(limit)).toThrow(/milliseconds/);
});

test.each([
  ['hangs', 1000, 5000, 1000],
  ['hangs until the deadline', undefined, 5000, 2750],
  ['uses part of the time', 1000, 600, 1000],
])('an authenticator that %s counts towards the limit', async (_, limitMs, signInMs, tookMs) => {
  const factory = vi.fn(() => sleep(600));
  const answer = await run(limitMs, ({ auth, open }) => {
    auth.use(() => sleep(signInMs).then(() => ({ sub: 'ann' })));
    open('GET /a', factory);
  });
  expect(answer).toMatchObject({
    status: 504,
    tookMs,
    headers: { 'access-control-allow-origin': '*' },
    failures: ['The request ran out of time'],
  });
  expect(factory).toHaveBeenCalledTimes(signInMs < tookMs ? 1 : 0);
});
