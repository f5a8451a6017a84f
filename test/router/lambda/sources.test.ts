import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Results } from '../../../src/index.js';
import { eventFor, invoke, lambdaContext, SOURCES, testApp } from '../../support/gateway.js';

function echoApp(options) {
  const api = testApp(options);
  api.open('GET /v1/items/{id}', ({ path, basePath, pathParameters }) => ({ path, basePath, ...pathParameters }));
  api.open('GET /v1/query', (ctx) => ({ last: ctx.queryParameters, all: ctx.queryAll('q') }));
  api.open('GET /v1/who', ({ headers, cookies, sourceIp }) => ({ city: headers['x-city'], cookies, sourceIp }));
  api.open('PUT /v1/bytes', (ctx) => ctx.bytes);
  api.open('GET /v1/login', () => Results.noContent().withCookie('a', '1').withCookie('b', '2').withCookie('c', '3'));
  api.open('GET /v1/large', (ctx) => ctx.queryParameters.of.repeat(Number(ctx.queryParameters.count)));
  return api;
}

describe.each(SOURCES)('%s', (source) => {
  const { app, call } = echoApp();
  const json = async (line, request) => (await call(line, { source, ...request })).json;

  test('decodes a path exactly once', async () => {
    expect((await json('GET /v1/items/%2541%20%23%3F%CE%BB+')).id).toBe('%41 #?λ+');
  });

  test('decodes query keys and values, and keeps commas', async () => {
    expect((await json('GET /v1/query?a%20b=1%2C2+3%2B&empty=&__proto__=x')).last).toEqual(
      JSON.parse('{"a b":"1,2 3+","empty":"","__proto__":"x"}'),
    );
  });

  test.skipIf(source === 'alb')('gives the last of repeated query values, and all of them on request', async () => {
    expect(await json('GET /v1/query?q=1&q=2')).toEqual({ last: { q: '2' }, all: ['1', '2'] });
  });

  test('gives headers in lower case, cookies, and the address that AWS saw', async () => {
    expect(await json('GET /v1/who', { headers: { 'X-City': 'Łódź', Cookie: 'a=100%; b=x%20y' } })).toEqual({
      city: 'Łódź',
      cookies: { a: '100%', b: 'x y' },
      sourceIp: '192.0.2.7',
    });
  });

  test('keeps every byte of a binary body both ways', async () => {
    const body = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    expect((await call('PUT /v1/bytes', { source, body })).bytes).toEqual(body);
  });

  test('sends each cookie on its own', async () => {
    expect((await call('GET /v1/login', { source })).cookies).toEqual(['a=1; Path=/', 'b=2; Path=/', 'c=3; Path=/']);
  });

  test('answers a damaged event validly or rejects it as unrecognized, and never changes it', async () => {
    const sound = eventFor('PUT /v1/bytes?q=1', {
      source,
      headers: { cookie: 'a=1' },
      body: 'x',
      claims: { sub: 'u' },
    });
    const paths = (node) =>
      Object.entries(node ?? {}).flatMap(([key, value]) => [
        [key],
        ...(typeof value === 'object' ? paths(value).map((rest) => [key, ...rest]) : []),
      ]);
    const damage = fc.tuple(
      fc.constantFrom(...paths(sound)),
      fc.option(fc.jsonValue({ maxDepth: 2 }), { nil: undefined }),
    );
    const reader = testApp({ cors: { origin: ['https://a.example'] } });
    reader.open('PUT /v1/bytes', ({ headers, cookies, queryParameters, body, user, sourceIp, basePath }) => [
      [headers, cookies, queryParameters, body, sourceIp, basePath],
      [user?.id, user?.roles, user?.hasClaim('scope')],
    ]);
    const property = fc.asyncProperty(fc.array(damage, { minLength: 1, maxLength: 3 }), async (damages) => {
      const event = structuredClone(sound);
      for (const [path, value] of damages) {
        const parent = path.slice(0, -1).reduce((node, key) => node?.[key], event);
        if (typeof parent === 'object' && parent) parent[path.at(-1)] = structuredClone(value);
      }
      const before = JSON.stringify(event);
      const outcome = await invoke(reader.app, event).then(({ status }) => status, String);
      expect(String(outcome)).toMatch(/^(200|400|404|405|TypeError: Unrecognized event.*)$/);
      expect(JSON.stringify(event)).toBe(before);
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test('rejects an event that has lost its path, naming what is missing', async () => {
    const event = { ...eventFor('GET /', { source }), path: null, rawPath: null };
    if (source === 'lattice-v1') event.raw_path = null;
    await expect(app.handler(event, lambdaContext())).rejects.toThrow(/Unrecognized event.*no path/);
  });
});

describe('stages and base paths', () => {
  const { app } = echoApp({ basePath: '/api/' });
  const staged = (source, path, stage) => {
    const event = eventFor(`GET ${path}`, { source });
    return { ...event, requestContext: { ...event.requestContext, stage, path } };
  };

  test.each([
    ['http', '/dev/v1/items/7', 'dev', '/dev'],
    ['http', '/dev/api/v1/items/7', 'dev', '/dev/api'],
    ['http', '/v1/items/7', 'v', ''],
    ['http-v1', '/dev/v1/items/7', 'dev', '/dev'],
    ['rest', '/v1/items/7', 'v1', ''],
    ['alb', '/api/v1/items/7', undefined, '/api'],
  ])('%s serves %s on the stage %s', async (source, path, stage, basePath) => {
    expect((await invoke(app, staged(source, path, stage))).json).toEqual({ path: '/v1/items/7', basePath, id: '7' });
  });

  test('REST tells the stage that the client used', async () => {
    expect((await invoke(app, eventFor('GET /v1/items/7', { source: 'rest' }))).json.basePath).toBe('/live');
  });

  test.each(['/apiv1/items/7', '/api%2Fv1/items/7', '/api/api/v1/items/7'])(
    '%s has no base path to strip',
    async (path) => {
      expect((await invoke(app, eventFor(`GET ${path}`, { source: 'url' }))).status).toBe(404);
    },
  );
});

test('repeated headers read the same wherever the source keeps them', async () => {
  for (const source of ['rest', 'http', 'alb-multi', 'lattice']) {
    const { json } = await echoApp().call('GET /v1/who', {
      source,
      headers: { 'x-city': ['a', 'b'], cookie: ['a=1', 'b=2'] },
    });
    expect(json).toMatchObject({ city: 'a,b', cookies: { a: '1', b: '2' } });
  }
});

test('ALB is answered in its own mode, with a status description', async () => {
  const { call } = echoApp();
  const single = (await call('GET /nowhere', { source: 'alb' })).raw;
  const multi = (await call('GET /nowhere', { source: 'alb-multi' })).raw;
  expect(single).toMatchObject({ statusDescription: '404 Not Found', headers: { 'content-type': 'application/json' } });
  expect(multi).toMatchObject({ multiValueHeaders: { 'content-type': ['application/json'] } });
  expect([single.multiValueHeaders, multi.headers]).toEqual([undefined, undefined]);
});

test.each([
  ['alb', 'x', 1_040_000, 200],
  ['alb', 'x', 1_050_000, 500],
  ['alb', '%22', 600_000, 500],
  ['http', 'x', 6_200_000, 200],
  ['http', '%CE%BB', 3_200_000, 500],
])('%s answers %s times %i with %i, weighing the encoded answer', async (source, of, count, status) => {
  const { call, logs } = echoApp();
  expect((await call(`GET /v1/large?of=${of}&count=${count}`, { source })).status).toBe(status);
  const limit = source === 'alb' ? /1048576 bytes \(1 MB\)/ : /6291456 bytes \(6 MB\)/;
  expect(logs.map(({ errorMessage }) => errorMessage)).toEqual(status === 500 ? [expect.stringMatching(limit)] : []);
});

test.each([
  [null],
  ['text'],
  [[]],
  [{}],
  [{ Records: [{ eventSource: 'aws:sqs', body: 'hunter2' }] }],
  [{ ...eventFor('GET /health', { source: 'rest' }), type: 'REQUEST', methodArn: 'arn' }],
])('rejects %j as of no known shape, without quoting its values', async (event) => {
  const error = await echoApp()
    .handler(event, lambdaContext())
    .catch((thrown) => thrown);
  expect(error.message).toMatch(/^Unrecognized event/);
  expect(error.message).not.toMatch(/hunter2/);
});
