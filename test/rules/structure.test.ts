import { HEAD, ruleTable } from './rule-table.js';

const HEAD_30 = HEAD.replace('3.1.0', '3.0.3');
const schema = (text: string, head = HEAD) => `${head}paths: {}\ncomponents: { schemas: { A: ${text} } }`;
const operation = (text: string, head = HEAD) => `${head}paths: { /a: { get: { ${text} } } }`;
const saying = (spec: string, ...messages: (string | RegExp)[]) => ({ spec, messages });

ruleTable('structure', {
  valid: {
    'keywords of its own in a 3.1 schema': schema('{ units: kg, nullable: true, properties: { a: true } }'),
    'a schema in another dialect': schema(
      '{ $schema: "http://json-schema.org/draft-04/schema#", exclusiveMinimum: true }',
    ),
    'properties named like keywords': schema(
      '{ properties: { $ref: {}, type: {}, required: {}, __proto__: {} } }',
      HEAD_30,
    ),
    'a big integer': schema('{ maximum: 9223372036854775807, maxLength: 9223372036854775807 }'),
    'extensions on a callback and an encoding': operation(
      'responses: { 200: { description: x, content: { a/b: { encoding: { c: { x-a: 1 } } } } } }, callbacks: { c: { x-a: 1 } }',
      HEAD_30,
    ),
    'values that CloudFormation fills in': `openapi: 3.0.1
info: { title: { Fn::Sub: '\${Name}' }, version: !Join ['.', [1, 2]] }
servers: !If [Live, [{ url: /a }], !Ref AWS::NoValue]
paths:
  Fn::Transform: { Name: AWS::Include }
  /a: { parameters: [{ name: { Ref: Name }, in: !Ref Place, required: !Ref Needed, schema: !Ref Schema }] }`,
    'parts that lack what another has': { 'a.yaml': HEAD, 'b.yaml': 'paths: { /a: {} }' },
    'an unresolved reference, which another rule reports': 'paths: { /a: { get: { $ref: gone.yaml } } }',
  },
  invalid: {
    'a misspelt key, and not the key that it lacks': saying(
      operation('»respones: { 200: { description: x } }', HEAD_30),
      '"respones" is not allowed in an operation. Did you mean "responses"?',
    ),
    'a misspelt $ref': saying(operation('responses: { 200: { »ref: x } }'), 'Did you mean "$ref"?'),
    'a misspelt type, deep down': saying(
      schema('{ items: { anyOf: [{ properties: { a: { »type: strng } } }] } }'),
      '"string"?',
    ),
    'required on a property': saying(
      schema('{ properties: { a: { »required: true } } }'),
      'must be a list, but it is true',
    ),
    'a broken pattern': schema('{ »pattern: "[" }'),
    'a name that is required twice': schema('{ required: [a, b, »a] }'),
    'a 3.1 keyword in 3.0': saying(schema('{ »const: 1 }', HEAD_30), 'it came with 3.1'),
    'a 3.0 bound in 3.1': schema('{ minimum: 1, »exclusiveMinimum: true }'),
    'a missing field at its object': saying(
      operation('responses: { »200: {} }'),
      'A response must have "description".',
    ),
    'a Swagger 2 parameter': saying(
      operation('parameters: [{ name: a, in: query, »type: string, format: date }]'),
      '"schema"',
    ),
    'a path without its slash': saying('paths: { »a: {} }', 'Did you mean "/a"?'),
    'a range in lower case': saying(operation('responses: { »4xx: { description: x } }'), '"4XX"'),
    'the later of two rivals': operation('parameters: [{ name: a, in: query, content: { a/b: {} }, »schema: {} }]'),
    'a reference to the wrong kind of thing': `${operation('responses: { 200: { »$ref: "#/components/schemas/A" } }')}
components: { schemas: { A: {} } }`,
    'a reference that YAML took for a comment': 'components:\n  schemas:\n    A:\n      »$ref: #/components/schemas/B',
    'a schema kept under an extension': `${schema('{ $ref: "#/x-shared/B" }')}\nx-shared: { B: { »minimum: a } }`,
    'an unknown key whose value is tagged': operation('»sumary: !Sub x'),
    'a fault in a referenced file, once': {
      'a.yaml': schema('{ allOf: [{ $ref: b.yaml }, { $ref: b.yaml }] }'),
      'b.yaml': 'title: B\n»type: 7',
    },
    'a fault behind an anchor, once': 'components: { schemas: { A: &a { »type: 7 }, B: *a } }',
  },
});
