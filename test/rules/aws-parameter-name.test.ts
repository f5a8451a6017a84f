import { ruleTable } from './rule-table.js';

const listing = (parameters: string) => `paths: { /a: { get: { parameters: [${parameters}] } } }`;

ruleTable('aws-parameter-name', {
  valid: {
    'every character that is allowed': listing("{ name: '$a.b:c_d-1', in: query }"),
    'an HTTP API': { spec: listing("{ name: 'page[size]', in: query }"), options: { api: 'http' } },
    'a cookie, which is not imported': listing('{ name: a, in: query }, { name: a, in: cookie }'),
  },
  invalid: {
    brackets: { spec: listing("{ »name: 'page[size]', in: query }"), messages: ['does not allow "["'] },
    'one name in two places': {
      spec: "paths: { '/a/{id}': { parameters: [{ name: id, in: path }], get: { parameters: [{ »name: id, in: query }] } } }",
      messages: ['"id" in the path and the query'],
    },
  },
});
