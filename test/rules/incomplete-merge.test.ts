import { HEAD, ruleTable } from './rule-table.js';

ruleTable('incomplete-merge', {
  valid: {
    'info in any one part': { 'a.yaml': 'paths: {}', 'b.yaml': HEAD },
    'a whole spec without info, which is for "structure" to report': 'openapi: 3.1.0\npaths: {}',
  },
  invalid: {
    'parts of which none has info': { 'a.yaml': '»paths: {}', 'b.yaml': 'components: {}' },
    'a lone part without info': { 'a.yaml': '»paths: {}' },
  },
});
