import { HEAD, ruleTable } from './rule-table.js';

const schema = (text: string) => `components: { schemas: { A: ${text} } }`;

ruleTable('ignored-schema-keyword', {
  valid: {
    'keywords for one of its types': schema('{ type: [integer, array], minimum: 1, items: {}, enum: [1, []] }'),
    'keywords with no type': schema('{ minLength: 1, items: {}, enum: [1, a], default: 2 }'),
    'what generators write on every schema': schema(
      '{ type: string, additionalProperties: false, uniqueItems: false }',
    ),
    'null where 3.0 allows it':
      HEAD.replace('3.1.0', '3.0.3') + schema('{ type: string, nullable: true, enum: [a, null] }'),
    'a value that CloudFormation fills in': schema('{ type: integer, default: !Ref Size }'),
    'keywords of its own': schema('{ units: kg, note: a, comment: b, id: c, x-requird: d }'),
    'properties and examples with any name': schema('{ properties: { requird: {} }, examples: [{ nullable: true }] }'),
    'a near miss beside the real keyword': schema('{ title: a, titles: [b] }'),
    '3.0, where the structure rule reports them':
      HEAD.replace('3.1.0', '3.0.3') + schema('{ nullable: true, tpye: a }'),
  },
  invalid: {
    'keywords for another type': {
      spec: schema('{ type: object, »items: {}, »maxLength: 1, »uniqueItems: true }'),
      messages: ['"items" has no effect: it is for the type array, and the type is object.'],
    },
    'the same in 3.0': HEAD.replace('3.1.0', '3.0.3') + schema('{ type: string, »maximum: 1, enum: [»1] }'),
    'a keyword against the type behind a reference': schema(
      "{ $ref: '#/components/schemas/B', »minItems: 1 }, B: { type: string }",
    ),
    'the first value of an enum that has another type': {
      spec: schema("{ type: integer, enum: [1, »'2', 3.5] }"),
      messages: ['The enum\'s value "2" is a string, but the type is integer.'],
    },
    'a const and a default of another type': schema('{ type: string, »const: 1, »default: null }'),
    'a misspelt keyword': {
      spec: schema('{ items: { »propertes: {}, »readonly: true } }'),
      messages: ['"properties"', '"readOnly"'],
    },
    'a reference without its dollar': { spec: schema('{ »ref: a }'), messages: ['"$ref"'] },
    nullable: schema('{ type: string, »nullable: true }'),
  },
});
