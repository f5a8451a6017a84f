import { defineRule } from '../src/lint/define-rule.js';
import { api, apiKindOf } from './shared/api-gateway.js';

export default defineRule({
  id: 'aws-reserved-path',
  description: 'There is no /ping, nor in a REST API /sping, which API Gateway answers itself.',
  hint: 'Use another path, such as /health.',
  severity: 'warn',
  options: { api },
  create(context) {
    const reserved = apiKindOf(context) === 'rest' ? /^\/s?ping\/?$/ : /^\/ping\/?$/;
    for (const entry of context.document.get('paths').children()) {
      if (reserved.test(entry.key)) context.report(entry, `API Gateway keeps ${entry.key} for its own health check.`);
    }
  },
});
