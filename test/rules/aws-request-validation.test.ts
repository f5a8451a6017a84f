import { ruleTable } from './rule-table.js';

const KEY = 'x-amazon-apigateway-request-validator';
const VALIDATORS = `${KEY}s: { all: { validateRequestBody: true, validateRequestParameters: true }, body: { validateRequestBody: true } }\n`;
const REQUIRED = 'parameters: [{ name: q, in: query, required: true }]';

ruleTable('aws-request-validation', {
  valid: {
    'a validator at the root': `${VALIDATORS}${KEY}: all\npaths: { /a: { put: { requestBody: {}, ${REQUIRED} } } }`,
    'nothing to validate': 'paths: { "/{a}": { get: { parameters: [{ name: a, in: path, required: true }] } } }',
  },
  invalid: {
    'a body without a validator': {
      spec: 'paths: { /a: { »put: { requestBody: {} } } }',
      messages: ['the body of PUT /a'],
    },
    'a validator that leaves parameters out': `${VALIDATORS}${KEY}: all\npaths: { /a: { »get: { ${KEY}: body, ${REQUIRED} } } }`,
    'an undefined validator, once': `»${KEY}: full\npaths: { /a: { get: {}, put: {} } }`,
    "a parameter's constraints": `${VALIDATORS}${KEY}: all\npaths: { /a: { get: { parameters: [{ name: q, »schema: { enum: [a] } }] } } }`,
    'a validator in an HTTP API': {
      spec: `${VALIDATORS}»${KEY}: all\npaths: { /a: { get: {} } }`,
      options: { api: 'http' },
    },
  },
});
