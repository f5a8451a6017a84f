import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { NotFoundError, Results, scoped, singleton } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

test('a singleton is made once, a scoped service once a scope, and neither before it is asked for', async () => {
  const { run } = testApp();
  const [makeShared, makeOwn] = [vi.fn(async () => ({})), vi.fn(() => undefined)];
  const [shared, own] = [singleton(makeShared), scoped(makeOwn)];
  await run(() => {});
  expect([makeShared.mock.calls.length, makeOwn.mock.calls.length]).toEqual([0, 0]);
  await Promise.all([1, 2, 3].map(() => run(({ get }) => Promise.all([get(shared), get(own), get(own)]))));
  expect([makeShared.mock.calls.length, makeOwn.mock.calls.length]).toEqual([1, 3]);
});

test('scoped services are disposed in reverse order, by whichever means they have', async () => {
  const order = [];
  const first = scoped(async () => ({ [Symbol.asyncDispose]: async () => order.push('first') }));
  const second = scoped(async ({ get }) => ({ needs: await get(first), [Symbol.dispose]: () => order.push('second') }));
  const third = scoped(() => 'third', { dispose: (name) => sleep(5).then(() => order.push(name)) });
  await testApp().run(async ({ get }) => [await get(second), get(third)]);
  expect(order).toEqual(['third', 'second', 'first']);
});

test('a scoped service that hands on a singleton does not dispose it', async () => {
  const dispose = vi.fn();
  const pool = singleton(() => ({ [Symbol.dispose]: dispose }));
  const { run, stop } = testApp();
  await run(({ get }) => get(scoped((context) => context.get(pool))));
  expect(dispose).not.toHaveBeenCalled();
  await stop();
  expect(dispose).toHaveBeenCalledOnce();
});

describe('a service learns how the request ended', () => {
  test.each([
    ['a value', () => 1, false],
    ['a redirect', () => Results.redirect('/a'), false],
    ['an error result', () => Results.conflict(), true],
    ['a thrown 404', () => Promise.reject(new NotFoundError()), true],
    ['a result that cannot be serialized', () => 1n, true],
    ['a result that is too large', () => 'x'.repeat(7e6), true],
  ])('%s', async (_, factory, failed) => {
    const { open, call } = testApp();
    const seen = [];
    const byOption = scoped(() => 1, { dispose: (_instance, outcome) => seen.push(outcome.failed) });
    const bySymbol = scoped(({ outcome }) => ({ [Symbol.dispose]: () => seen.push(outcome.failed) }));
    open('GET /v1/a', ({ get }) => get(byOption) && get(bySymbol) && factory());
    await call('GET /v1/a');
    expect(seen).toEqual([failed, failed]);
  });
});

test('a failed disposal turns success into 500, with CORS headers, and fails the services that remain', async () => {
  const { open, call, logs } = testApp({ cors: { origin: '*' } });
  const remaining = vi.fn();
  const outer = scoped(() => 1, { dispose: remaining });
  const transaction = scoped(() => 1, { dispose: () => Promise.reject(new Error('commit failed')) });
  open('GET /v1/a', ({ get }) => get(outer) + get(transaction));
  open('GET /v1/b', ({ get }) => get(transaction) && Results.notFound());
  expect(await call('GET /v1/a')).toMatchObject({ status: 500, headers: { 'access-control-allow-origin': '*' } });
  expect(remaining.mock.calls).toMatchObject([[1, { failed: true }]]);
  expect((await call('GET /v1/b')).status).toBe(404);
  expect(logs.map(({ errorMessage }) => errorMessage)).toEqual(['commit failed', 'commit failed']);
});

test('a service still being made when the work fails is disposed too', async () => {
  const dispose = vi.fn();
  const slow = scoped(() => sleep(10), { dispose });
  await expect(
    testApp().run(({ get }) => Promise.all([get(slow), Promise.reject(new Error('early'))])),
  ).rejects.toThrow('early');
  expect(dispose).toHaveBeenCalledOnce();
});

test('a factory that outlasts the deadline does not hold the answer back, and is disposed when it ends', async () => {
  const { open, call } = testApp({ deadlineMarginMs: 100 });
  const dispose = vi.fn();
  let finish;
  const hanging = scoped(() => new Promise((resolve) => (finish = resolve)), { dispose });
  open('GET /v1/a', ({ get }) => void get(hanging));
  expect((await call('GET /v1/a', { context: { remainingMs: 110 } })).status).toBe(204);
  finish();
  await vi.waitFor(() => expect(dispose).toHaveBeenCalledOnce());
});

test('a cycle is an error that lists it, also when async factories enter it from both ends', async () => {
  const { run } = testApp();
  const a = scoped(({ get }) => get(b), { name: 'a' });
  const b = scoped(({ get }) => get(a), { name: 'b' });
  const c = singleton(({ get }) => sleep(1).then(() => get(d)), { name: 'c' });
  const d = singleton(({ get }) => sleep(1).then(() => get(c)), { name: 'd' });
  await expect(run(({ get }) => get(a))).rejects.toThrow('cycle: a -> b -> a');
  await expect(run(({ get }) => Promise.all([get(c), get(d)]))).rejects.toThrow('cycle: c -> d -> c');
});

test('a singleton cannot capture a scoped service', async () => {
  const session = scoped(() => 1, { name: 'session' });
  const cache = singleton(({ get }) => get(session), { name: 'cache' });
  await expect(testApp().run(({ get }) => [get(session), get(cache)])).rejects.toThrow(
    /singleton cache .* scoped service session/,
  );
});

test('a failed async singleton is tried again', async () => {
  const { run } = testApp();
  const flaky = singleton(vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('up'));
  await expect(run(({ get }) => get(flaky))).rejects.toThrow('down');
  expect(await run(({ get }) => get(flaky))).toBe('up');
});

test('a scoped service cannot be had after its scope has ended', async () => {
  const unit = scoped(() => 1, { name: 'unit' });
  const { run } = testApp();
  const used = await run(({ get }) => get(unit) && get);
  const unused = await run(({ get }) => get);
  for (const get of [used, unused]) expect(() => get(unit)).toThrow('Cannot get unit: its invocation has ended');
});

test('once a commit has failed, the services that are still to be disposed see a failure', async () => {
  const error = new Error('commit');
  const seen = [];
  const outbox = scoped(() => 1, { dispose: (_, outcome) => seen.push({ ...outcome }) });
  const transaction = scoped(() => 2, { dispose: () => Promise.reject(error) });
  await expect(testApp().run(({ get }) => [get(outbox), get(transaction)])).rejects.toBe(error);
  expect(seen).toEqual([{ failed: true, error }]);
});

describe("another library's promise", () => {
  const lazy = (work) => ({
    // biome-ignore lint/suspicious/noThenProperty: it stands for one
    then: (resolve, reject) => (async () => work())().then(resolve, reject),
    where: () => 'narrowed',
  });

  test('starts once however often it is awaited, and its instance is disposed', async () => {
    const [begin, dispose] = [vi.fn(() => 'transaction'), vi.fn()];
    const service = scoped(() => lazy(begin), { dispose });
    await testApp().run(async ({ get }) => [await get(service), await get(service)]);
    expect([begin.mock.calls.length, dispose.mock.calls.map(([made]) => made)]).toEqual([1, ['transaction']]);
  });

  test('is not started again by catch or finally', async () => {
    const begin = vi.fn(() => 'transaction');
    const query = lazy(begin);
    const service = scoped(() => ({ ...query, catch: () => query.then(), finally: () => query.then() }));
    const results = await testApp().run(({ get }) => Promise.all([get(service).catch(), get(service).finally()]));
    expect([results, begin.mock.calls.length]).toEqual([['transaction', 'transaction'], 1]);
  });

  test('has its instance disposed by its own symbol', async () => {
    const dispose = vi.fn();
    await testApp().run(({ get }) => get(scoped(() => lazy(() => ({ [Symbol.dispose]: dispose })))));
    expect(dispose).toHaveBeenCalledOnce();
  });

  test('is tried again after it has failed', async () => {
    const connect = vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('pool');
    const pool = singleton(() => lazy(connect));
    const { run } = testApp();
    await expect(run(({ get }) => get(pool))).rejects.toThrow('down');
    expect(await run(({ get }) => get(pool))).toBe('pool');
  });

  test('keeps its methods, and a query builder that nobody awaits is never run', async () => {
    const query = vi.fn();
    expect(await testApp().run(({ get }) => get(scoped(() => lazy(query))).where())).toBe('narrowed');
    expect(query).not.toHaveBeenCalled();
  });
});

describe('the search for cycles', () => {
  const graphOf = (edges) => {
    const services = edges.map(([needs, pauses]) =>
      scoped(async ({ get }) => {
        for (let left = pauses; left > 0; left--) await null;
        await Promise.all(needs.map((index) => get(services[index])));
      }),
    );
    return services;
  };

  test.each([0, 1])('ends on a ladder with more paths than could ever be walked (pauses: %i)', async (pauses) => {
    const ladder = graphOf(Array.from({ length: 200 }, (_, n) => [n < 2 ? [] : [n - 1, n - 2], pauses]));
    await expect(testApp().run(({ get }) => get(ladder.at(-1)))).resolves.toBeUndefined();
  });

  test('finds one in just those graphs that have one', async () => {
    const node = fc.tuple(fc.array(fc.nat(5), { maxLength: 2 }), fc.nat(2));
    const property = fc.asyncProperty(
      fc.array(node, { minLength: 6, maxLength: 6 }),
      fc.boolean(),
      async (drawn, isAcyclic) => {
        const edges = drawn.map(([needs, pauses], n) => [needs.filter((other) => !isAcyclic || other > n), pauses]);
        const loops = (n, path) => path.includes(n) || edges[n][0].some((next) => loops(next, [...path, n]));
        const services = graphOf(edges);
        const error = await testApp()
          .run(({ get }) => Promise.all(services.map((each) => get(each))))
          .then(() => '', String);
        expect(error.includes('dependency cycle')).toBe(edges.some((_, n) => loops(n, [])));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
