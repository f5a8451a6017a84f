import { HEAD, ruleTable } from './rule-table.js';

const schema = (text: string) => `components: { schemas: { A: ${text} } }`;

ruleTable('ignored-schema-keyword', {
  valid: {
    'keywords of its own': schema('{ units: kg, note: a, comment: b, id: c, x-requird: d }'),
    'properties and examples with any name': schema('{ properties: { requird: {} }, examples: [{ nullable: true }] }'),
    'a near miss beside the real keyword': schema('{ title: a, titles: [b] }'),
    '3.0, where the structure rule reports them':
      HEAD.replace('3.1.0', '3.0.3') + schema('{ nullable: true, tpye: a }'),
  },
  invalid: {
    'a misspelt keyword': {
      spec: schema('{ items: { »propertes: {}, »readonly: true } }'),
      messages: ['"properties"', '"readOnly"'],
    },
    'a reference without its dollar': { spec: schema('{ »ref: a }'), messages: ['"$ref"'] },
    nullable: schema('{ type: string, »nullable: true }'),
  },
});
