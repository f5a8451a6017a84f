import { defineRule } from '../src/lint/define-rule.js';
import { reportDrift } from './shared/routes.js';

export default defineRule({
  id: 'route-security',
  description:
    'With --routes, a route admits the callers that its operation does, and needs the same scopes and roles.',
  hint: 'Change what the route requires, or the "security" and "x-authorization" of the operation, so that they agree.',
  create: (context) => reportDrift('security', context),
});
