import { expect, test } from 'vitest';
import { testApp } from '../../support/gateway.js';

const factory = () => 1;

test.each([
  ['v1/items', /start with a slash/],
  ['', /start with a slash/],
  ['/v1//items', /empty segment/],
  ['/v1/../items', /"\.\." segment/],
  ['/v1/items?limit=1', /query/],
  ['/v1/caf%C3%A9', /percent sign/],
  ['/v1/:id', /\{name\}/],
  ['/v1/*', /\{name\+\}/],
  ['/v1/{id', /braces/],
  ['/v1/id}', /braces/],
  ['/v1/{{id}}', /braces/],
  ['/v1/{}', /parameter name/],
  ['/v1/{a/b}', /parameter name/],
  ['/v1/{id:int}', /parameter name/],
  ['/v1/{__proto__}', /parameter name/],
  ['/v1/{a}{b}', /nothing between/],
  ['/v1/{path+}/more', /greedy/],
  ['/v1/x{path+}', /greedy/],
  ['/v1/{id}/{id}', /same name/],
])('the template %j is refused, naming the route and the fault', (template, fault) => {
  const map = () => testApp().routes.mapGet(template, factory);
  expect(map).toThrow(fault);
  expect(map).toThrow(`Route GET ${template}`);
});

test.each([
  ['/v1/items', '/v1/items/'],
  ['/v1/items/{id}', '/v1/items/{key}'],
  ['/v1/{a+}', '/v1/{b+}'],
])('%s and %s are duplicates', (first, second) => {
  const { routes } = testApp();
  routes.mapGet(first, factory);
  routes.mapPost(second, factory);
  expect(() => routes.mapGet(second, factory)).toThrow(`already mapped as GET ${first}`);
});

test.each([
  ['an unknown method', (routes) => routes.map('ANY', '/v1/a', factory), /ANY \/v1\/a: the method/],
  ['a missing factory', (routes) => routes.mapGet('/v1/a', {}), /\/v1\/a needs a factory/],
  ['a misspelt schema', (routes) => routes.mapGet('/v1/a', { querry: {} }, factory), /unknown schema "querry"/],
  ['an undefined schema', (routes) => routes.mapPost('/v1/a', { body: undefined }, factory), /"body" is not a schema/],
  ['a bad status', (routes) => routes.mapGet('/v1/a', { responses: { ok: {} } }, factory), /"ok" is not a response/],
  [
    'a parameter that the path lacks',
    (routes) => routes.mapGet('/{id}', { params: { required: ['key'] } }, factory),
    /requires "key"/,
  ],
  [
    'a map of fields',
    (routes) => routes.mapGet('/v1/a', { query: { limit: { type: 'integer' } } }, factory),
    /map of fields/,
  ],
  ['no role', (routes) => routes.mapGet('/v1/a', factory).requireRole(), /\/v1\/a: requireRole/],
  ['an unset claim value', (routes) => routes.mapGet('/v1/a', factory).requireClaim('aud', undefined), /requireClaim/],
  [
    'open, then closed',
    (routes) => routes.mapGet('/v1/a', factory).allowAnonymous().requireRole('a'),
    /\/v1\/a has both/,
  ],
  [
    'closed, then open',
    (routes) => routes.mapGet('/v1/a', factory).requireAuthorization().allowAnonymous(),
    /has both/,
  ],
  ['a header with a line break', (routes) => routes.mapGet('/v1/a', factory).withHeader('a', 'b\nc'), /control/],
  ['no slash after a prefix', (routes) => routes.mapGroup('/v1').mapGet('items', factory), /start with a slash/],
  ['a name used by the group', (routes) => routes.mapGroup('/{id}').mapGet('/{id}', factory), /same name/],
])('%s fails where it is declared', (_, declare, message) => {
  expect(() => declare(testApp().routes)).toThrow(message);
});

test('an unknown policy rejects every invocation until it is defined', async () => {
  const { routes, auth, call } = testApp();
  routes.mapGet('/v1/a', factory).requireAuthorization('later');
  await expect(call('GET /health')).rejects.toThrow('Route GET /v1/a requires the unknown policy "later"');
  await expect(call('GET /health')).rejects.toThrow(/later/);
  auth.addPolicy('later', (policy) => policy.requireRole('a'));
  expect((await call('GET /health')).status).toBe(200);
});

test("routes inherit their groups' prefix, headers and media type, and may override them", async () => {
  const { routes, call } = testApp();
  const outer = routes.mapGroup('/v1/').allowAnonymous().withHeader('A', 'outer').withHeader('B', 'outer');
  const inner = outer.mapGroup('/{tenant}').produces('text/csv');
  inner.mapGet('/', (ctx) => ctx.pathParameters.tenant).withHeader('b', 'own');
  inner.mapGet('/page', () => '<p>').produces('text/html');
  expect(await call('GET /v1/acme')).toMatchObject({
    text: 'acme',
    headers: { a: 'outer', b: 'own', 'content-type': 'text/csv; charset=utf-8' },
  });
  expect((await call('GET /v1/acme/page')).headers['content-type']).toBe('text/html; charset=utf-8');
});

test('routes and requirements added after the first request take effect', async () => {
  const { routes, call } = testApp();
  const group = routes.mapGroup('/v1');
  const claims = { sub: 'u' };
  group.mapGet('/{id}', factory);
  expect((await call('GET /v1/a', { claims })).status).toBe(200);
  group.mapGet('/{id}/more', factory);
  expect((await call('GET /v1/a/more', { claims })).status).toBe(200);
  group.requireRole('admin');
  expect((await call('GET /v1/a', { claims })).status).toBe(403);
});
