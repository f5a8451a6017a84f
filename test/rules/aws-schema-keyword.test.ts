import { ruleTable } from './rule-table.js';

const model = (text: string) => `components: { schemas: { A: ${text} } }`;

ruleTable('aws-schema-keyword', {
  valid: {
    'draft 4, and properties named like keywords': model(
      '{ properties: { default: { type: integer, format: int32 } } }',
    ),
    "a parameter's schema, which is no model": 'paths: { /a: { parameters: [{ schema: { default: 1 } }] } }',
    'an ignored keyword': { spec: model('{ example: 1 }'), options: { ignore: ['example'] } },
    'an HTTP API': { spec: model('{ example: 1 }'), options: { api: 'http' } },
  },
  invalid: {
    'unsupported keywords': model('{ »nullable: true, properties: { parameters: { »readOnly: true } } }'),
    'keywords that are not validated': { spec: model('{ »maxItems: 1 }'), messages: ['request validation'] },
    'keywords of later drafts': model('{ »const: 1, »exclusiveMaximum: 2 }'),
    'formats on a number': model('{ type: number, »format: int64, items: { »format: decimal } }'),
    'an inline body': 'paths: { /a: { put: { requestBody: { content: { a/b: { schema: { »default: 1 } } } } } } }',
  },
});
