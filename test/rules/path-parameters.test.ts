import { ruleTable } from './rule-table.js';

ruleTable('path-parameters', {
  valid: {
    'parameters on the path item and on the operation': `paths:
  /{a}/{b}.json: { parameters: [{ $ref: '#/components/parameters/A' }], get: { parameters: [{ name: b, in: path }] } }
components: { parameters: { A: { name: a, in: path } } }`,
    'a greedy parameter': "paths: { '/{proxy+}': { get: { parameters: [{ name: proxy, in: path }] } } }",
    "a callback's expression": "paths: { /a: { get: { callbacks: { c: { '{$request.query.url}': { post: {} } } } } } }",
  },
  invalid: {
    'an undeclared parameter': {
      spec: "paths: { '/{a}/{b}': { »get: { parameters: [{ name: a, in: query }] } } }",
      messages: ['{a}, {b}'],
    },
    'a parameter that is not in the template, once':
      'paths:\n  /a:\n    get: {}\n    put: {}\n    parameters:\n      - »name: id\n        in: path',
    'a name used twice': "paths: { »'/{a}/{a}': { get: { parameters: [{ name: a, in: path }] } } }",
  },
});
