import { defineRule } from '../src/lint/define-rule.js';
import { reportDrift, requireSchemasOption } from './shared/routes.js';

export default defineRule({
  id: 'route-body',
  description: "With --routes, a route takes the bodies that its operation's requestBody allows, and no others.",
  hint: "Change the route's body schema or the operation's requestBody, so that they agree.",
  options: { requireSchemas: requireSchemasOption },
  create: (context) => reportDrift('body', context, context.options.requireSchemas),
});
