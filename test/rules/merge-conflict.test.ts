import { HEAD, ruleTable } from './rule-table.js';

const two = (a: string, b: string) => ({ 'a.yaml': HEAD + a, 'b.yaml': b });
const schemas = (entries: string) => `components: { schemas: { ${entries} } }`;
const to = (name: string) => `{ items: { $ref: '#/components/schemas/${name}' } }`;

ruleTable('merge-conflict', {
  valid: {
    'equal components in any key order': two(schemas('E: { a: 1, b: 1.0 }'), schemas('E: { b: 1, a: 1 }')),
    'equal components that refer to each other': two(
      schemas(`A: ${to('B')}, B: ${to('A')}`),
      schemas(`B: ${to('A')}, A: ${to('B')}`),
    ),
    'one name in two sections': two(schemas('E: {}'), 'components: { responses: { E: { description: x } } }'),
    'one operation given twice alike': two(
      'paths: { /a: { get: { summary: x } } }',
      'paths: { /a: { get: { summary: x } } }',
    ),
    'security that one part inherits and another spells out': two(
      'security: []\npaths: { /a: { get: {} } }',
      'paths: { /a: { get: { security: [] } } }',
    ),
    "an entry that only refers to another part's of the same name": two(
      schemas("E: { $ref: 'b.yaml#/components/schemas/E' }"),
      schemas('E: { type: string }'),
    ),
    'different servers that no operation would inherit': {
      ...two('servers: [{ url: /a }]', 'servers: [{ url: /b }]'),
      'c.yaml': 'paths: { /c: { servers: [{ url: /c }], get: {} } }',
    },
    '3.1 beside 3.2': two('paths: {}', 'openapi: 3.2.0'),
  },
  invalid: {
    'different components, naming the other place': {
      spec: two(schemas('E: { type: object }'), schemas('»E: { type: string }')),
      messages: ['a.yaml:3:26'],
    },
    'equal text with different definitions behind it': two(
      schemas(`A: ${to('B')}, B: { type: object }`),
      schemas(`»A: ${to('B')}, »B: { type: string }`),
    ),
    'big integers that round alike': two(
      schemas('E: { maximum: 9223372036854775807 }'),
      schemas('»E: { maximum: 9223372036854775806 }'),
    ),
    'a tagged and a plain value': two('x-a: !Ref Name', 'paths: {}\n»x-a: Name'),
    'one operation defined two ways': two(
      'paths: { /a: { get: { summary: x } } }',
      'paths: { /a: { »get: { summary: y } } }',
    ),
    'one operation under two kinds of security': two(
      'security: [{ a: [] }]\npaths: { /a: { get: {} } }',
      'security: [{ b: [] }]\npaths: { /a: { »get: {} } }',
    ),
    "paths that differ in a parameter's name": two("paths: { '/a/{id}': {} }", "paths: { »'/a/{key}': {} }"),
    '3.0 beside 3.1': two('paths: {}', '»openapi: 3.0.3'),
    'two different defaults': {
      ...two('servers: [{ url: /a }]', '»servers: [{ url: /b }]'),
      'c.yaml': 'paths: { /c: { get: {} } }',
    },
  },
});
