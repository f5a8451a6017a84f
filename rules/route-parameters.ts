import { defineRule } from '../src/lint/define-rule.js';
import { reportDrift, requireSchemasOption } from './shared/routes.js';

export default defineRule({
  id: 'route-parameters',
  description: 'With --routes, a route takes the parameters that its operation describes, and no others.',
  hint: "Change the route's template or schemas, or the operation's parameters, so that they agree.",
  options: { requireSchemas: requireSchemasOption },
  create: (context) => reportDrift('parameters', context, context.options.requireSchemas),
});
