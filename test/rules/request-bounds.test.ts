import { ruleTable } from './rule-table.js';

const body = (schema: string) =>
  `paths: { /a: { post: { requestBody: { content: { a/b: { schema: ${schema} } } } } } }\n`;
const NODE = '{ $ref: "#/components/schemas/Node" }';

ruleTable('request-bounds', {
  valid: {
    'a bound of each kind': body(
      '{ type: array, maxItems: 3, items: { type: [string, integer], maxLength: 9, minimum: 0, exclusiveMaximum: 9 } }',
    ),
    'listed values and short formats': body(
      '{ properties: { a: { type: string, enum: [a] }, b: { type: string, format: uuid } } }',
    ),
    'a pattern of bounded length': body("{ type: string, pattern: '^(\\+1|[a-z*]{2,3})-\\d{6}$' }"),
    'a bound beside a reference': `${body(`{ allOf: [${NODE}, { maxLength: 5 }] }`)}components: { schemas: { Node: { type: string } } }`,
    'a read-only property': body('{ properties: { id: { type: string, readOnly: true } } }'),
    'responses and webhooks': `paths: { /a: { get: { responses: { 200: { content: { a/b: { schema: { type: string } } } } } } } }
webhooks: { a: { post: { requestBody: { content: { a/b: { schema: { type: string } } } } } } }`,
    'a format from the options': { spec: body('{ type: string, format: ulid }'), options: { formats: ['ulid'] } },
  },
  invalid: {
    "a path item's parameter":
      'paths: { /a: { parameters: [{ name: q, in: query, »schema: { type: string } }], get: {}, put: {} } }',
    'a number with one bound': {
      spec: body('{ properties: { »n: { type: integer, minimum: 0 } } }'),
      messages: ['no "maximum".'],
    },
    'an array and its items': body('{ properties: { »list: { type: array, »items: { type: string } } } }'),
    'patterns without an end': body(
      "{ properties: { »a: { type: string, pattern: '^a+$' }, »b: { type: string, pattern: '^a|b$' } } }",
    ),
    'alternatives and map values': body('{ oneOf: [»{ type: string }, { »additionalProperties: { type: number } }] }'),
    'a recursive schema, once, where it is defined': `${body(NODE)}components:
  schemas: { Node: { properties: { next: ${NODE}, »name: { type: string } } } }`,
  },
});
