import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../../../src/hosts/node/index.js';
import { Command, scoped, singleton } from '../../../src/index.js';
import { INSPECTING } from '../../../src/router/app/runtime.js';
import { testApp } from '../../support/gateway.js';

afterEach(() => vi.useRealTimers());

test('the handler declares exactly two parameters, as Node.js 24 on Lambda demands', () => {
  expect(testApp().handler).toHaveLength(2);
});

test('init hooks run once, side by side, before any of the first requests', async () => {
  const { onInit, open, call } = testApp();
  const events = [];
  let release;
  onInit(() => new Promise((resolve) => (release = resolve)).then(() => events.push('init')));
  onInit(() => sleep(5).then(release));
  open('GET /v1/a', () => events.push('request'));
  await Promise.all([call('GET /v1/a'), call('GET /v1/a')]);
  await call('GET /v1/a');
  expect(events).toEqual(['init', 'request', 'request', 'request']);
});

test('a failed init hook rejects the invocation, and it alone runs again', async () => {
  const { onInit, call } = testApp();
  const [sound, flaky] = [vi.fn(), vi.fn().mockRejectedValueOnce(new Error('down'))];
  onInit(sound);
  onInit(flaky);
  await expect(call('GET /health')).rejects.toThrow('down');
  expect((await call('GET /health')).status).toBe(200);
  expect([sound.mock.calls.length, flaky.mock.calls.length]).toEqual([1, 2]);
});

test('an init hook that hangs is cut off', async () => {
  const { onInit, start } = testApp({ initTimeoutMs: 10 });
  onInit(() => new Promise(() => {}));
  await expect(start()).rejects.toThrow('An onInit hook timed out after 10 ms');
});

test("an init hook can send a command through the app's mediator", async () => {
  class Seed extends Command {}
  const { onInit, mediator, start } = testApp();
  const handler = vi.fn();
  mediator.register(Seed, handler);
  onInit(() => mediator.send(new Seed()));
  await start();
  expect(handler).toHaveBeenCalledOnce();
});

test('on SIGTERM every shutdown hook runs, whatever the others do, and the process ends', async () => {
  const script = `
    const app = (await import('./dist/index.js')).createApp({ name: 'a', shutdownTimeoutMs: 200 });
    app.onShutdown(() => new Promise(() => {}));
    app.onShutdown(() => { throw new Error('broken'); });
    app.onShutdown(async ({ log }) => log.info('flushed'));
    setInterval(() => {}, 1000);
    console.log('ready');`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', script]);
  await once(child.stdout, 'data');
  const output = child.stdout.toArray();
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([null, 'SIGTERM']);
  expect((await output).join('')).toMatch(/flushed.*broken.*timed out/s);
});

test("the signal aborts a margin before a 3-second function's deadline, and an aborted call answers 504", async () => {
  vi.useFakeTimers();
  const { open, call } = testApp();
  let signal;
  open('GET /v1/slow', async (ctx) => {
    ({ signal } = ctx);
    await once(new EventTarget(), 'never', { signal });
  });
  const answer = call('GET /v1/slow', { context: { remainingMs: 3000 } });
  await vi.advanceTimersByTimeAsync(2749);
  expect(signal.aborted).toBe(false);
  await vi.advanceTimersByTimeAsync(1);
  expect(await answer).toMatchObject({ status: 504, json: { error: 'Gateway Timeout' } });
});

test('no timer outlives a request', async () => {
  vi.useFakeTimers();
  const { open, call } = testApp();
  open('GET /v1/a', (ctx) => ctx.signal.aborted);
  expect([(await call('GET /v1/a')).json, vi.getTimerCount()]).toEqual([false, 0]);
});

test('1,000 concurrent invocations share no claims, services or log fields', async () => {
  class WhoAmI extends Command {}
  const { routes, mediator, call, logs } = testApp();
  const disposed = [];
  const session = scoped(({ user }) => sleep(Number(user.id) % 7).then(() => ({ id: user.id })), {
    dispose: ({ id }) => disposed.push(id),
  });
  mediator.register(WhoAmI, async (_, ctx) => {
    const { id } = await ctx.get(session);
    await sleep(Number(id) % 5);
    ctx.log.child({ id }).info('Seen {user}', ctx.claims.sub);
    return [id, ctx.claims.sub, ctx.lambdaContext.awsRequestId];
  });
  routes.mapGet('/v1/me', () => new WhoAmI());
  const ids = Array.from({ length: 1000 }, (_, index) => String(index));
  const answers = await Promise.all(
    ids.map((id) => call('GET /v1/me', { claims: { sub: id }, context: { awsRequestId: id } })),
  );
  const expected = ids.map((id) => [id, id, id]);
  expect(answers.map(({ json }) => json)).toEqual(expected);
  expect(logs.map(({ id, user, requestId }) => [id, user, requestId]).sort((a, b) => a[0] - b[0])).toEqual(expected);
  expect(disposed.sort((a, b) => a - b)).toEqual(ids);
});

const never = () => new Promise(() => {});

test.each([
  ['is awaited', ({ get }, service) => get(service)],
  ['is not awaited', ({ get }, service) => void get(service)],
])('the limits on hooks hold while a service that %s is still connecting', async (_, use) => {
  const { onInit, onShutdown, start, stop, logs } = testApp({ initTimeoutMs: 10, shutdownTimeoutMs: 10 });
  const connection = scoped(never);
  onInit((context) => use(context, connection));
  onShutdown((context) => use(context, connection));
  await expect(start()).rejects.toThrow('An onInit hook timed out');
  await stop();
  expect(logs[0].errorMessage).toContain('An onShutdown hook timed out');
});

test('a hook that is cut off rolls back, also a service that connects too late, and can send nothing more', async () => {
  class Pay extends Command {}
  const { onInit, start, mediator } = testApp({ initTimeoutMs: 10 });
  const outcomes = [];
  const dispose = (name, { failed }) => outcomes.push([name, failed]);
  let connect;
  const [early, late] = [() => 'early', () => new Promise((resolve) => (connect = resolve))].map((create) =>
    scoped(create, { dispose }),
  );
  mediator.register(Pay, () => {});
  const hook = vi.fn(({ get }) => get(early) && get(late));
  onInit(hook);
  await expect(start()).rejects.toThrow('timed out');
  connect('late');
  await expect(hook.mock.calls[0][0].send(new Pay())).rejects.toThrow('timed out');
  await vi.waitFor(() =>
    expect(outcomes).toEqual([
      ['early', true],
      ['late', true],
    ]),
  );
});

test("a health check's limit holds while a service is still connecting", async () => {
  const { health, call } = testApp({ health: { timeoutMs: 10 } });
  const connection = scoped(never);
  health.addCheck('database', ({ get }) => get(connection));
  expect((await call('GET /health', { context: { remainingMs: 600_000 } })).status).toBe(503);
});

test.each([
  ['a script', ({ run }, pool) => run(({ get }) => get(pool))],
  ['a request', ({ call }) => call('GET /v1/a')],
])('each stop after %s runs the hooks and disposes the singletons again', async (_, use) => {
  const app = testApp();
  const [hook, dispose] = [vi.fn(), vi.fn()];
  const pool = singleton(() => 1, { dispose });
  app.onShutdown(hook);
  app.open('GET /v1/a', ({ get }) => get(pool));
  for (const round of [1, 2]) {
    await use(app, pool);
    await app.stop();
    await app.stop();
    expect([hook.mock.calls.length, dispose.mock.calls.length]).toEqual([round, round]);
  }
});

test('a singleton that is still connecting at stop holds no other back, and is disposed when it arrives', async () => {
  const { run, stop } = testApp({ shutdownTimeoutMs: 40 });
  const dispose = vi.fn();
  let connect;
  const slow = singleton(() => new Promise((resolve) => (connect = resolve)), { dispose });
  await run(({ get }) => void [get(singleton(() => 'ready', { dispose })), get(slow)]);
  await stop();
  connect('slow');
  await vi.waitFor(() => expect(dispose.mock.calls.map(([name]) => name)).toEqual(['ready', 'slow']));
});

test('while a tool reads the app, start runs no hook and serve does not listen', async () => {
  const { app, onInit, start, call } = testApp();
  const hook = vi.fn();
  onInit(hook);
  vi.stubGlobal(INSPECTING, true);
  onTestFinished(vi.unstubAllGlobals);
  await start();
  expect((await serve(app, { port: 0 })).port).toBe(0);
  expect(hook).not.toHaveBeenCalled();
  expect((await call('GET /health')).status).toBe(200);
});
