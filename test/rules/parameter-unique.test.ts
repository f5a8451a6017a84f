import { ruleTable } from './rule-table.js';

const listing = (parameters: string) => `paths: { /a: { get: { parameters: [${parameters}] } } }`;

ruleTable('parameter-unique', {
  valid: {
    'one name in two locations': listing('{ name: a, in: query }, { name: a, in: header }'),
    'query names that differ in case': listing('{ name: a, in: query }, { name: A, in: query }'),
    "an operation that overrides its path item's":
      'paths: { /a: { parameters: [{ name: a, in: query }], get: { parameters: [{ name: a, in: query }] } } }',
    'references that lead nowhere': listing("{ $ref: '#/a' }, { $ref: '#/a' }"),
  },
  invalid: {
    'the second of two': {
      spec: listing('{ name: a, in: query }, »{ name: a, in: query }'),
      messages: ['The query parameter "a" is listed twice.'],
    },
    'headers that differ in case': listing('{ name: X-A, in: header }, »{ name: x-a, in: header }'),
    "a reference in a path item's list": `paths: { /a: { parameters: [{ name: a, in: query }, »{ $ref: '#/components/parameters/A' }] } }
components: { parameters: { A: { name: a, in: query } } }`,
  },
});
