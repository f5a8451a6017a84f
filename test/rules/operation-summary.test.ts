import { ruleTable } from './rule-table.js';

ruleTable('operation-summary', {
  valid: {
    'a summary on the operation': 'paths: { /a: { get: { summary: Read } } }',
    'a summary on its path item': 'paths: { /a: { summary: Things, get: {} } }',
  },
  invalid: {
    'a missing or blank summary': {
      spec: 'paths: { /a: { »get: { description: x }, »put: { summary: " " } } }',
      messages: ['GET /a'],
    },
    'a webhook': 'webhooks: { ping: { »post: {} } }',
  },
});
