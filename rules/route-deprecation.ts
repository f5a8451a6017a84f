import { defineRule } from '../src/lint/define-rule.js';
import { reportDrift } from './shared/routes.js';

export default defineRule({
  id: 'route-deprecation',
  description: 'With --routes, a route is deprecated exactly where its operation is.',
  hint: 'Call deprecated() on the route and set "deprecated: true" on the operation, or do neither.',
  create: (context) => reportDrift('operation', context),
});
