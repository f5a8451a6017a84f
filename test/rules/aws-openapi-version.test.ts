import { ruleTable } from './rule-table.js';

ruleTable('aws-openapi-version', {
  valid: { '3.0': 'openapi: 3.0.1\npaths: {}' },
  invalid: { '3.1': '»openapi: 3.1.0\npaths: {}' },
});
