import { defineRule } from '../src/lint/define-rule.js';
import { api, apiKindOf } from './shared/api-gateway.js';

export default defineRule({
  id: 'aws-reserved-path',
  description: 'A REST API has no /ping or /sping, which API Gateway answers itself on a custom domain.',
  hint: 'Use another path, such as /health.',
  severity: 'warn',
  options: { api },
  create(context) {
    if (apiKindOf(context) !== 'rest') return;
    for (const entry of context.document.get('paths').children()) {
      if (/^\/s?ping\/?$/.test(entry.key))
        context.report(entry, `API Gateway keeps ${entry.key} for its own health check.`);
    }
  },
});
