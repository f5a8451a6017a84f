import { defineRule } from '../src/lint/define-rule.js';

export default defineRule({
  id: 'aws-openapi-version',
  description: 'The spec uses OpenAPI 3.0, the latest version that API Gateway says it imports.',
  hint: 'Give API Gateway a 3.0 spec, or keep to what 3.0 can express.',
  severity: 'warn',
  create({ document, version, report }) {
    const declared = document.get('openapi');
    if (declared.exists && version !== '3.0') report(declared, `API Gateway supports OpenAPI 3.0, not ${version}.`);
  },
});
