import { defineRule } from '../src/lint/define-rule.js';
import { api, apiKindOf } from './shared/api-gateway.js';

export default defineRule({
  id: 'aws-model-name',
  description: "A REST API's schemas have names of letters and digits, as API Gateway's models must.",
  hint: 'Rename the schema and the references to it.',
  options: { api },
  create(context) {
    if (apiKindOf(context) !== 'rest') return;
    for (const schema of context.document.get('components', 'schemas').children()) {
      if (/[^a-z\d]/i.test(schema.key))
        context.report(schema, `The model name "${schema.key}" has more than letters and digits.`);
    }
  },
});
