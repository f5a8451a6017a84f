import { HEAD, ruleTable } from './rule-table.js';

ruleTable('tag-unique', {
  valid: {
    'one tag in two parts': { 'a.yaml': `${HEAD}tags: [{ name: a }]`, 'b.yaml': 'tags: [{ name: a }]\npaths: {}' },
  },
  invalid: { 'one tag twice in a part': 'tags: [{ name: a }, { name: b }, { »name: a, description: x }]' },
});
