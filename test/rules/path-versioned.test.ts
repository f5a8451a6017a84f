import { expect, test } from 'vitest';
import { lint } from '../../src/lint/index.js';
import { HEAD, ruleTable } from './rule-table.js';

ruleTable('path-versioned', {
  valid: {
    'a number or a date that leads the path':
      "paths: { /2.0/a: {}, /2010-04-01/a: {}, /3/a: {}, /rest/api/3/a: {}, /admin/api/2024-01/a: {}, '/{version}/a': {} }",
    'a number or a date in the server URL':
      'servers: [{ url: "https://a.test/projects/2.0" }, { url: /20160918 }]\npaths: { /a: {} }',
    'the house pattern': { spec: 'paths: { /a/r2/b: {} }', options: { pattern: 'r\\d+' } },
    'a version anywhere in the path': 'paths: { /v1/a: {}, /api/v2beta1/a: {}, /a/v10: {} }',
    'health and well-known paths':
      'paths: { /health: {}, /healthz: {}, /health/ready: {}, /.well-known/jwks.json: {} }',
    'a version in every server URL':
      'servers: [{ url: "https://a.test/v1" }, { url: /v1/ }]\npaths: { /a: { get: {} } }',
    'a version in a server variable':
      'servers: [{ url: "https://a.test/{version}", variables: { version: { default: v3 } } }]\npaths: { /a: {} }',
    'versioned servers on each operation': 'paths: { /a: { get: { servers: [{ url: /v1 }] } } }',
    'webhooks and extensions': 'paths: { x-note: {} }\nwebhooks: { ping: { post: {} } }',
  },
  invalid: {
    'a number or a date that names a resource':
      'paths: { »/reports/2010-04-01: {}, »/oauth/2.0: {}, »/404: {}, »/2024/a: {} }',
    'an address for a host': 'servers: [{ url: "http://10.0.0.1:80" }]\npaths: { »/a: {} }',
    'what is not the house pattern': { spec: 'paths: { »/v1/a: {}, »/r2d2: {} }', options: { pattern: 'r\\d+' } },
    'a shared path in the part whose servers lack the version': {
      'a.yaml': 'servers: [{ url: /v1 }]\npaths: { /a: { get: {} } }',
      'b.yaml': 'paths: { »/a: { put: {} } }',
    },
    'a segment that only starts like a version': {
      spec: 'paths: { »/videos: {}, »/v1x/a: {} }',
      messages: ['/videos'],
    },
    'a path that only starts like a health path':
      'paths: { »/healthcare: {}, »/patients/health: {}, »/health/records: {} }',
    'a version in the host name': 'servers: [{ url: "https://v1.a.test" }, { url: "https://v1" }]\npaths: { »/a: {} }',
    'one server without a version': 'servers: [{ url: /v1 }, { url: / }]\npaths: { »/a: { get: {} } }',
    'an operation that overrides the versioned server':
      'servers: [{ url: /v1 }]\npaths: { »/a: { get: {}, put: { servers: [{ url: / }] } } }',
    "a path that would need another part's servers": {
      'a.yaml': `${HEAD}servers: [{ url: /v1 }]\npaths: { /a: { get: {} } }`,
      'b.yaml': 'paths:\n  »/b: { get: {} }',
    },
  },
});

test('a path is also judged without the prefix that the merge gave it', async () => {
  const content = `${HEAD}paths: { /2.0/a: {}, /health: {}, /b: {} }`;
  const { findings } = await lint([{ name: 'a.yaml', content, prefix: '/billing' }], { config: {} });
  expect(findings.map(({ pointer }) => pointer)).toEqual(['/paths/~1b']);
});
