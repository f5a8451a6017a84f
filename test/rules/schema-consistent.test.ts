import { HEAD, ruleTable } from './rule-table.js';

const HEAD_30 = HEAD.replace('3.1.0', '3.0.3');
const schemas = (text: string, head = HEAD_30) => `${head}components: { schemas: { ${text} } }`;

ruleTable('schema-consistent', {
  valid: {
    'defaults of the right type': schemas(
      'A: { type: number, default: 1 }, B: { type: string, nullable: true, default: null }, C: { default: x }',
    ),
    'a default that CloudFormation fills in': schemas('A: { type: integer, default: !Ref Size }'),
    'what 3.1 allows': schemas('A: { type: array, default: 1, readOnly: true, writeOnly: true }', HEAD),
    'a schema with a property named openapi': schemas(
      "A: { $ref: '#/components/schemas/B' }, B: { properties: { openapi: { type: string } } }",
    ),
  },
  invalid: {
    'a default of another type': {
      spec: schemas('A: { type: integer, »default: many }, B: { type: string, »default: null }'),
      messages: ['The default is a string, but the type is integer.'],
    },
    'a default against the type behind allOf': schemas(
      "A: { allOf: [{ $ref: '#/components/schemas/B' }], »default: 1 }, B: { type: string }",
    ),
    'an array with no items': schemas('A: { »type: array }'),
    'a schema that goes neither way': schemas('A: { readOnly: true, »writeOnly: true }'),
    'another document as a schema': {
      'a.yaml': schemas('A: { items: { »$ref: b.yaml } }', HEAD),
      'b.yaml': schemas('B: {}', HEAD),
    },
    'another document as a component': {
      'a.yaml': schemas('A: { »$ref: b.yaml }', HEAD),
      'b.yaml': schemas('B: {}', HEAD),
    },
    'its own document as a schema': schemas("A: { items: { »$ref: '#' } }", HEAD),
  },
});
