import { expect, test } from 'vitest';
import { generateSpec } from '../../src/contract/index.js';
import { createApp } from '../../src/index.js';
import { variedApp } from '../support/varied-app.js';
import { answer, driftFindings, driftTable } from './drift-table.js';

const get = (path) => (routes) => routes.mapGet(path, answer);

driftTable('route-missing-operation', {
  'accepts hidden routes and the health endpoints': { spec: 'paths: {}', map: (routes) => get('/a')(routes).hidden() },
  'accepts another parameter name and a trailing slash': {
    spec: "paths: { '/a/{key}/': { get: {} } }",
    map: get('/a/{id}'),
  },
  'accepts a greedy parameter written plainly': { spec: "paths: { '/a/{rest}': { get: {} } }", map: get('/a/{rest+}') },
  'accepts a version in the server URL, behind a stage': {
    spec: "servers: [{ url: 'https://a.example/prod/{v}', variables: { v: { default: v1 } } }]\npaths: { /a: { get: {} } }",
    map: get('/v1/a'),
  },
  'accepts a version in the base path': {
    spec: 'paths: { /v1/a: { get: {} } }',
    app: { basePath: '/v1' },
    map: get('/a'),
  },
  'reports another version': {
    spec: 'servers: [{ url: /v2 }]\npaths: { /a: { get: {} } }',
    map: get('/v1/a'),
    finds: ['7:3 The route GET /v1/a has no operation'],
  },
  'reports another method, and says that it is anonymous': {
    spec: 'paths: { /a: { post: {} } }',
    map: (routes) => get('/a')(routes).allowAnonymous(),
    finds: ['7:3 The anonymous route GET /a'],
  },
  'reports a route that only a webhook resembles': {
    spec: 'webhooks: { /a: { get: {} } }',
    map: get('/a'),
    finds: ['7:3 GET /a'],
  },
});

test("the config's exceptions cover a route by its path and method", async () => {
  const app = createApp({ name: 'test' });
  for (const path of ['/internal/a', '/b']) app.routes.mapGet(path, answer);
  const config = {
    extends: [],
    rules: { 'route-missing-operation': 'error' },
    exceptions: [{ paths: ['/internal/**'], methods: ['get'] }],
  };
  expect((await driftFindings('paths: {}', [app], config)).map(({ pointer }) => pointer)).toEqual(['/paths/~1b/get']);
});

test('an app has not drifted from its own generated spec, by any rule', async () => {
  const app = variedApp({ basePath: '/shop' });
  const strictly = { requireSchemas: true };
  const findings = await driftFindings(await generateSpec(app), [app], {
    rules: { 'route-parameters': strictly, 'route-body': strictly },
  });
  expect(findings).toEqual([]);
});
