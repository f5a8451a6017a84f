import { expect, test } from 'vitest';
import { createTestClient } from '../../../src/hosts/testing/index.js';
import { eventFor, invoke, testApp } from '../../support/gateway.js';

function echo(options) {
  const { app, use } = testApp(options);
  use(({ basePath, path, sourceIp }) => ({ basePath, path, sourceIp }));
  return app;
}

test.each([
  ['http', undefined, '/live'],
  ['http', 'api.example.com', ''],
  ['http-v1', undefined, '/live'],
  ['http-v1', 'api.example.com', ''],
  ['rest', undefined, '/live'],
  ['rest', 'api.example.com', ''],
])('on %s with the custom domain %s, basePath is "%s"', async (source, domainName, basePath) => {
  const api = createTestClient(echo(), { source, domainName, stage: 'live' });
  for (const path of ['/', '/orders']) expect((await api.get(path)).body).toMatchObject({ basePath, path });
});

test("on an HTTP API's custom domain, basePath has the mapping's key, which the event lacks", async () => {
  const api = createTestClient(echo({ basePath: 'shop' }), { stage: 'live' });
  expect((await api.get('/orders', { domainName: 'api.example.com' })).body.basePath).toBe('/shop');
  expect((await api.get('/orders')).body.basePath).toBe('/live');
});

test.each([
  ['/', '/live', '/live'],
  ['/', '/live/', '/live'],
  ['/', '/', ''],
  ['/orders', '/live/orders/', '/live'],
  ['/live', '/live/live', '/live'],
  ['/a%20b', '/live/a b', '/live'],
  ['/live/orders', '/live/orders', ''],
])('a REST request for %s, sent as %s, has the base path "%s"', async (path, sent, basePath) => {
  const event = eventFor(`GET ${path}`, { source: 'rest' });
  event.requestContext.path = sent;
  expect((await invoke(echo(), event)).json.basePath).toBe(basePath);
});

test.each([
  ['192.0.2.7:50123', '192.0.2.7'],
  ['[2001:db8::7]:50123', '2001:db8::7'],
  ['2001:db8::7', '2001:db8::7'],
  ['::ffff:192.0.2.7', '::ffff:192.0.2.7'],
])("a load balancer's %s is the address %s", async (last, address) => {
  const event = eventFor('GET /', { source: 'alb', headers: { 'x-forwarded-for': `10.0.0.1, ${last}` } });
  expect((await invoke(echo(), event)).json.sourceIp).toBe(address);
});
