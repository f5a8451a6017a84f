import { HEAD, ruleTable } from './rule-table.js';

ruleTable('operation-id-unique', {
  valid: {
    'ids that differ in case, or are absent':
      'paths: { /a: { get: { operationId: a }, put: { operationId: A }, post: {}, head: {} } }',
    'one operation that two parts both have': {
      'a.yaml': `${HEAD}paths: { /a: { get: { operationId: a } } }`,
      'b.yaml': 'paths: { /a: { get: { operationId: a } } }',
    },
  },
  invalid: {
    'an id of another part, naming its place': {
      spec: {
        'a.yaml': `${HEAD}paths: { /a: { get: { operationId: a } } }`,
        'b.yaml': 'paths: { /b: { get: { »operationId: a } } }',
      },
      messages: ['GET /a at a.yaml:3:23'],
    },
    'an id that a webhook repeats':
      'paths: { /a: { get: { operationId: a } } }\nwebhooks: { b: { post: { »operationId: a } } }',
  },
});
