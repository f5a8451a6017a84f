import { ruleTable } from './rule-table.js';

ruleTable('aws-reserved-path', {
  valid: {
    'ping below the root': 'paths: { /v1/ping: {}, /pings: {} }',
    'an HTTP API': { spec: 'paths: { /ping: {} }', options: { api: 'http' } },
  },
  invalid: { 'ping and sping': 'paths: { »/ping: {}, »/sping: {} }' },
});
