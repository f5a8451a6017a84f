import { expect, test } from 'vitest';
import { etag, secureHeaders } from '../../../src/addons/middleware/index.js';
import { Results, scoped } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

const transaction = scoped(() => ({}), { dispose: () => Promise.reject(new Error('commit')) });
const { use, routes, open, call } = testApp();
use(secureHeaders({ 'Cache-Control': 'no-store', 'Strict-Transport-Security': false }));
open('GET /data', () => ({}));
open('GET /unsendable', () => new Set());
open('GET /commit', ({ get }) => get(transaction));
open('GET /page', () => '<p>')
  .produces('text/html')
  .use(etag());
open('GET /own', () => Results.ok({}).withHeader('X-Frame-Options', 'SAMEORIGIN')).use(
  secureHeaders({ 'Referrer-Policy': 'origin' }),
);
routes.mapGet('/closed', () => ({}));

test.each([
  ['/data', 200],
  ['/closed', 401],
  ['/nowhere', 404],
  ['/unsendable', 500],
  ['/commit', 500],
])('%s answers %i with the headers', async (path, status) => {
  const answer = await call(`GET ${path}`);
  expect(answer).toMatchObject({
    status,
    headers: {
      'cache-control': 'no-store',
      'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
      'x-content-type-options': 'nosniff',
    },
  });
  expect(answer.headers).not.toHaveProperty('strict-transport-security');
});

test('a page may load what it needs', async () => {
  expect((await call('GET /page')).headers['content-security-policy']).toBe("frame-ancestors 'none'");
});

test("a 304 does not replace a cached page's policy", async () => {
  const { status, headers } = await call('GET /page', { headers: { 'if-none-match': '*' } });
  expect([status, headers['content-security-policy'], headers['x-frame-options']]).toEqual([304, undefined, 'DENY']);
});

test("a result's header wins over the route's choice, and that over the app's", async () => {
  expect((await call('GET /own')).headers).toMatchObject({
    'x-frame-options': 'SAMEORIGIN',
    'referrer-policy': 'origin',
  });
});

test.each([[{ hsts: false }], [{ xFrameOptions: 'DENY' }], [{ 'x-a': true }]])('%j fails at start-up', (changes) => {
  expect(() => secureHeaders(changes)).toThrow(/secureHeaders/);
});

test('a preflight gets the headers, and still meets no other middleware', async () => {
  const api = testApp({ cors: { origin: '*' } });
  api.use(() => Results.unauthorized());
  api.use(secureHeaders());
  const headers = { origin: 'https://a.example', 'access-control-request-method': 'GET' };
  expect(await api.call('OPTIONS /data', { headers })).toMatchObject({
    status: 204,
    headers: { 'x-content-type-options': 'nosniff', 'access-control-allow-origin': '*' },
  });
});
