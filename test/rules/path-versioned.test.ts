import { HEAD, ruleTable } from './rule-table.js';

ruleTable('path-versioned', {
  valid: {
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
