import { ruleTable } from './rule-table.js';

ruleTable('aws-reserved-path', {
  valid: {
    'ping below the root': 'paths: { /v1/ping: {}, /pings: {} }',
    'sping in an HTTP API': { spec: 'paths: { /sping: {} }', options: { api: 'http' } },
  },
  invalid: {
    'ping and sping': 'paths: { »/ping: {}, »/sping: {} }',
    'ping in an HTTP API': { spec: 'paths: { »/ping: {} }', options: { api: 'http' } },
  },
});
