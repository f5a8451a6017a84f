import { EventEmitter, on } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { mapSqs } from '../../../src/addons/events/index.js';
import { SOURCES } from '../../../src/hosts/gateway/source.js';
import { createTestClient, testEvents } from '../../../src/hosts/testing/index.js';
import { configuration, createApp, Results, scoped, singleton } from '../../../src/index.js';

function appWith(factory, options = {}) {
  const app = createApp({ name: 'test', ...options });
  for (const method of ['GET', 'POST']) app.routes.map(method, '/open/{id}', factory).allowAnonymous();
  app.routes.mapGet('/me', ({ user }) => ({ id: user.id, roles: user.roles }));
  app.routes.mapGet('/admin', () => 'ok').requireRole('admin');
  return app;
}

describe.each(SOURCES)('as %s', (source) => {
  const clientFor = (factory, options = {}) => createTestClient(appWith(factory), { source, ...options });

  test('the handler sees the path, query, headers, cookies and address that were sent', async () => {
    const api = clientFor((ctx) => [
      ctx.pathParameters.id,
      { ...ctx.queryParameters },
      ctx.headers['x-city'],
      { ...ctx.cookies },
      ctx.sourceIp,
    ]);
    const { body } = await api.get('/open/a λ?x=1', {
      query: { q: 'a+b &c' },
      headers: { 'X-City': 'Oslo', 'x-forwarded-for': '203.0.113.9' },
      cookies: { theme: 'dark; blue' },
      sourceIp: '192.0.2.7',
      stage: 'live',
    });
    expect(body).toEqual(['a λ', { x: '1', q: 'a+b &c' }, 'Oslo', { theme: 'dark; blue' }, '192.0.2.7']);
  });

  test('JSON, forms and bytes arrive whole, and come back whole', async () => {
    const api = clientFor((ctx) => ctx.body);
    const bytes = Buffer.from([0, 255, 128]);
    expect((await api.post('/open/1', { body: { name: 'λ' } })).body).toEqual({ name: 'λ' });
    expect((await api.post('/open/1', { body: new URLSearchParams({ a: 'b c' }) })).body).toEqual({ a: 'b c' });
    expect((await api.post('/open/1', { body: bytes })).body).toEqual(bytes);
    expect(await api.post('/open/1')).toMatchObject({ status: 204, body: undefined });
  });

  test('every cookie of an answer is kept', async () => {
    const api = clientFor(() => Results.ok().withCookie('a', '1').withCookie('b', '2').withHeader('ETag', 'x'));
    expect(await api.get('/open/1')).toMatchObject({ cookies: ['a=1; Path=/', 'b=2; Path=/'], headers: { etag: 'x' } });
  });

  test("a request's claims take the place of the client's", async () => {
    const api = clientFor(() => {}, { claims: { sub: 'ada', roles: ['admin', 'editor'] } });
    expect((await api.get('/me')).body).toEqual({ id: 'ada', roles: ['admin', 'editor'] });
    expect((await api.get('/admin', { claims: { sub: 'bob' } })).status).toBe(403);
    expect((await api.get('/admin', { claims: null })).status).toBe(401);
    expect((await api.get('/admin', { claims: {} })).status).toBe(401);
    expect((await api.get('/admin')).status).toBe(200);
  });
});

test.each(['http', 'http-v1', 'rest', 'url', 'lattice'])('%s names an IAM caller', async (source) => {
  const iamArn = 'arn:aws:iam::123456789012:user/ada';
  const api = createTestClient(appWith(vi.fn()), { source, claims: { sub: 'bob' } });
  expect((await api.get('/me', { iamArn })).body.id).toBe(iamArn);
});

test('FormData goes as multipart', async () => {
  const body = new FormData();
  body.set('file', new Blob(['hello']), 'a.txt');
  const api = createTestClient(appWith(async (ctx) => [ctx.body.file.name, await ctx.body.file.text()]));
  expect((await api.post('/open/1', { body })).body).toEqual(['a.txt', 'hello']);
});

test("a request's headers replace or remove the client's, in any letter case", async () => {
  const app = appWith(({ headers }) => ({ a: headers.a, b: headers.b, c: headers.c }));
  const api = createTestClient(app, { headers: { A: '1', b: '1', c: '1' } });
  expect((await api.get('/open/1', { headers: { a: '2', B: undefined } })).body).toEqual({ a: '2', c: '1' });
});

test('what a gateway would refuse never reaches the app', async () => {
  const factory = vi.fn();
  const api = createTestClient(appWith(factory));
  expect((await api.get('/open/100%25')).status).toBe(400);
  expect((await api.post('/open/1', { source: 'alb', body: 'x'.repeat(2 ** 20 + 1) })).status).toBe(413);
  expect((await api.post('/open/1', { body: Buffer.alloc(5 * 2 ** 20) })).body.reason).toMatch('as encoded');
  expect((await api.stream('GET', '/open/100%25')).status).toBe(400);
  expect(factory).not.toHaveBeenCalled();
});

test("an answer too large for the source is the app's logged 500", async () => {
  const api = createTestClient(appWith(() => 'x'.repeat(2 ** 20)));
  expect((await api.get('/open/1')).status).toBe(200);
  const { status, logs } = await api.get('/open/1', { source: 'alb' });
  expect([status, logs[0].errorMessage]).toEqual([500, expect.stringContaining('too large')]);
});

describe('isolation', () => {
  test('an override reaches the services that depend on it, in its own client only', async () => {
    const greeting = singleton(() => 'real');
    const message = scoped(({ get }) => `${get(greeting)}!`);
    const app = appWith(({ get }) => get(message));
    const faked = createTestClient(app, { overrides: [[greeting, 'fake']] });
    const answers = await Promise.all([faked.get('/open/1'), createTestClient(app).get('/open/1')]);
    expect(answers.map(({ text }) => text)).toEqual(['fake!', 'real!']);
    expect(await app.run(({ get }) => get(message))).toBe('real!');
  });

  test('each client has singletons of its own, which run() can reach', async () => {
    const list = singleton(() => []);
    const app = appWith(({ get }) => get(list));
    const [first, second] = [createTestClient(app), createTestClient(app)];
    await first.run(({ get }) => get(list).push('seed'));
    expect([(await first.get('/open/1')).body, (await second.get('/open/1')).body]).toEqual([['seed'], []]);
  });

  test('configuration is overridden key by key, and checked', async () => {
    const properties = { size: { type: 'integer', default: 1 }, unit: { type: 'string', default: 'cm' } };
    const settings = configuration({ type: 'object', properties }, { prefix: 'TEST_CLIENT_' });
    const app = appWith(({ get }) => get(settings), { configuration: settings });
    const call = (configuration) => createTestClient(app, { configuration }).get('/open/1');
    expect((await call({ size: 5 })).body).toEqual({ size: 5, unit: 'cm' });
    expect((await call(undefined)).body).toEqual({ size: 1, unit: 'cm' });
    await expect(call({ size: 'big' })).rejects.toThrow(/configuration is not valid:\n {2}size/);
  });

  test('logs are captured by client and by request, and not printed', async () => {
    const write = vi.spyOn(process.stdout, 'write');
    const app = appWith(async ({ log, pathParameters: { id } }) => {
      await sleep(5 - Number(id));
      log.info('Saw {id}', id);
    });
    const [api, other] = [createTestClient(app), createTestClient(app)];
    const answers = await Promise.all([api.get('/open/1'), api.get('/open/2')]);
    expect(answers.map(({ logs }) => logs.map(({ id }) => id))).toEqual([['1'], ['2']]);
    expect([api.logs.length, other.logs.length, write.mock.calls.length]).toEqual([2, 0, 0]);
    write.mockRestore();
  });
});

describe('the deadline', () => {
  test('aborts the signal in time for a 504', async () => {
    const app = appWith(({ signal }) => sleep(60_000, 'late', { signal }), { deadlineMarginMs: 4980 });
    expect((await createTestClient(app, { timeoutMs: 5000 }).get('/open/1')).status).toBe(504);
  });

  test('rejects the call of a handler that ignores the signal', async () => {
    const api = createTestClient(appWith(() => new Promise(() => {})));
    await expect(api.get('/open/1', { timeoutMs: 20 })).rejects.toThrow('timed out after 20 ms');
    await api.close();
  });
});

describe('streams', () => {
  test('a plain call collects the body', async () => {
    const api = createTestClient(appWith(() => Results.stream(['a', 'b'], 'text/plain')));
    expect((await api.get('/open/1')).body).toBe('ab');
    expect(await (await api.stream('GET', '/open/1')).text()).toBe('ab');
    expect(await (await api.stream('GET', '/me')).text()).toMatch('Unauthorized');
  });

  test('an endless stream is read as it is made, and leaving it disposes its services', async () => {
    const dispose = vi.fn();
    const resource = scoped(() => ({}), { dispose });
    async function* count({ get }) {
      get(resource);
      for (let n = 1; ; n++) yield { data: n };
    }
    const stream = await createTestClient(appWith((ctx) => Results.sse(count(ctx)))).stream('GET', '/open/1');
    const chunks = [];
    for await (const chunk of stream) if (chunks.push(String(chunk)) === 2) break;
    expect(chunks).toEqual(['data: 1\n\n', 'data: 2\n\n']);
    expect(stream.headers['content-type']).toBe('text/event-stream');
    expect(dispose).toHaveBeenCalledOnce();
  });

  test('a stream that fails gives its chunks and then the error', async () => {
    async function* failing() {
      yield 'a';
      throw new Error('disk gone');
    }
    const stream = await createTestClient(appWith(() => Results.stream(failing()))).stream('GET', '/open/1');
    const chunks = [];
    const read = async () => {
      for await (const chunk of stream) chunks.push(String(chunk));
    };
    await expect(read()).rejects.toThrow('disk gone');
    expect([chunks, stream.logs[0].level]).toEqual([['a'], 'ERROR']);
  });

  test('a stream that outlasts the deadline is stopped, and its reader is told why', async () => {
    const stopped = vi.fn();
    async function* endless() {
      try {
        for (;;) yield await sleep(5, 'tick');
      } finally {
        stopped();
      }
    }
    const api = createTestClient(appWith(() => Results.stream(endless())));
    const stream = await api.stream('GET', '/open/1', { timeoutMs: 500 });
    await expect(stream.text()).rejects.toThrow('timed out after 500 ms');
    await vi.waitFor(() => expect(stopped).toHaveBeenCalled());
  });

  test('closing the client wakes a quiet stream through its signal', async () => {
    const news = new EventEmitter();
    async function* follow({ signal }) {
      yield 'hello';
      for await (const [item] of on(news, 'item', { signal })) yield item;
    }
    const api = createTestClient(appWith((ctx) => Results.stream(follow(ctx))));
    await (await api.stream('GET', '/open/1'))[Symbol.asyncIterator]().next();
    await vi.waitFor(() => expect(news.listenerCount('item')).toBe(1));
    await api.close();
    expect(news.listenerCount('item')).toBe(0);
  });
});

test('other events meet the same overrides, and give the answer of the function', async () => {
  const orders = singleton(() => []);
  const app = appWith(vi.fn());
  mapSqs(app, { body: { type: 'object' } }, ({ body }, { get }) => void get(orders).push(body));
  const placed = [];
  const event = testEvents.sqs([{ body: { id: 1 } }, { body: 'not JSON' }]);
  const answer = await createTestClient(app, { overrides: [[orders, placed]] }).invoke(event);
  expect([placed, answer]).toEqual([
    [{ id: 1 }],
    { batchItemFailures: [{ itemIdentifier: event.Records[1].messageId }] },
  ]);
});

test('the lifecycle runs once a client, and closing waits for calls in flight', async () => {
  const steps = [];
  const pool = singleton(() => ({}), { dispose: () => steps.push('dispose') });
  const app = appWith(async ({ get }) => void steps.push(await sleep(10, get(pool) && 'request')));
  app.onInit(() => steps.push('init'));
  app.onShutdown(() => steps.push('shutdown'));
  await createTestClient(app).close();
  const api = createTestClient(app);
  await api.get('/open/1');
  await Promise.all([api.get('/open/1'), api[Symbol.asyncDispose](), api.close()]);
  expect(steps).toEqual(['init', 'request', 'request', 'shutdown', 'dispose']);
  await expect(api.get('/open/1')).rejects.toThrow('closed');
});

test('mistakes are named', async () => {
  const app = appWith(vi.fn());
  const api = createTestClient(app);
  expect(() => createTestClient({})).toThrow('made by createApp');
  expect(() => createTestClient(app, { source: 'elb' })).toThrow('Unknown source "elb"');
  expect(() => createTestClient(app, { claim: {} })).toThrow('unknown option "claim"');
  expect(() => createTestClient(app, { overrides: [[{}, 1]] })).toThrow('[service, fake]');
  expect(() => createTestClient(app, { configuration: {} })).toThrow('no configuration');
  await expect(api.post('/open/1', { name: 'Lamp' })).rejects.toThrow('unknown option "name"');
  await expect(api.get('open')).rejects.toThrow('start with a slash');
  await expect(api.get('/me', { timeoutMs: -1 })).rejects.toThrow('timeoutMs');
  await expect(api.post('/open/1', { body: new Map() })).rejects.toThrow('Cannot send a Map');
  await expect(api.invoke({ hello: 1 })).rejects.toThrow('Unrecognized event');
});

test('a handler that outlasts the timeout never commits, as on Lambda', async () => {
  const app = createApp({ name: 'test' });
  const outcomes = [];
  const unit = scoped(() => 1, { dispose: (_, { failed }) => outcomes.push(failed) });
  let finish;
  app.routes.mapGet('/v1/a', ({ get }) => get(unit) && new Promise((resolve) => (finish = resolve))).allowAnonymous();
  await expect(createTestClient(app).get('/v1/a', { timeoutMs: 20 })).rejects.toThrow('timed out');
  finish('late');
  await vi.waitFor(() => expect(outcomes).toEqual([true]));
});
