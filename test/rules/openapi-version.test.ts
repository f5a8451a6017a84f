import { ruleTable } from './rule-table.js';

ruleTable('openapi-version', {
  valid: {
    '3.1': 'openapi: 3.1.1',
    '3.2': 'openapi: 3.2.0',
    'a part without a version': { 'a.yaml': 'paths: {}' },
    'a version that is allowed': { spec: 'openapi: 3.0.3', options: { allowed: ['3.0'] } },
    'a version that is allowed as an unquoted number': { spec: 'openapi: 3.0.3', options: { allowed: [3.0] } },
  },
  invalid: {
    '3.0': { spec: '»openapi: 3.0.3', messages: ['3.0.3 is not allowed'] },
    '3.0 as a number': { spec: '»openapi: 3.0', messages: ['OpenAPI 3.0 '] },
    'each part that has it': { 'a.yaml': '»openapi: 3.0.3', 'b.yaml': '»openapi: 3.0.3' },
    'a version that only starts like an allowed one': { spec: '»openapi: 3.1.10', options: { allowed: ['3.1.1'] } },
  },
});
