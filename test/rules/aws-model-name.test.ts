import { ruleTable } from './rule-table.js';

ruleTable('aws-model-name', {
  valid: {
    'letters and digits': 'components: { schemas: { Item2: {} }, responses: { not_found: {} } }',
    'an HTTP API, which has no models': 'x-amazon-apigateway-cors: {}\ncomponents: { schemas: { new_item: {} } }',
  },
  invalid: { 'any other character': 'components: { schemas: { »new_item: {}, »Shop.Item: {} } }' },
});
