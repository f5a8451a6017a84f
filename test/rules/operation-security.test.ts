import { HEAD, ruleTable } from './rule-table.js';

ruleTable('operation-security', {
  valid: {
    'security from the root': 'security: [{ jwt: [] }]\npaths: { /a: { get: {} } }',
    'operations declared public': 'paths: { /a: { get: { security: [] }, put: { security: [{}] } } }',
    "a common part's security": {
      'common.yaml': `${HEAD}security: [{ jwt: [] }]`,
      'a.yaml': 'paths: { /a: { get: {} } }',
    },
    'a public path that may be': {
      spec: 'paths: { /open/a/b: { get: { security: [] } } }',
      options: { public: ['/open/**'] },
    },
  },
  invalid: {
    'an operation with none': { spec: 'paths: { /a: { »get: {}, put: { security: [] } } }', messages: ['GET /a'] },
    'a webhook': 'webhooks: { ping: { »post: {} } }',
    "the methods of 3.2 and API Gateway's":
      'paths: { /a: { »query: {}, »x-amazon-apigateway-any-method: {}, additionalOperations: { »COPY: {} } } }',
    'a path item that two paths share, once': `paths:
  /a: { $ref: '#/components/pathItems/P' }
  /b: { $ref: '#/components/pathItems/P' }
components: { pathItems: { P: { »get: {} } } }`,
    'public and optional security where it may not be': {
      spec: 'paths: { /a: { »get: { security: [] }, »put: { security: [{ jwt: [] }, {}] } } }',
      options: { public: ['/health'] },
    },
  },
});
