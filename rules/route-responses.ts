import { defineRule } from '../src/lint/define-rule.js';
import { reportDrift, requireSchemasOption } from './shared/routes.js';

export default defineRule({
  id: 'route-responses',
  description:
    "With --routes, a route declares the statuses, media types, bodies and headers of its operation's responses.",
  hint: "Change the route's responses or the operation's, so that they agree.",
  options: { requireSchemas: requireSchemasOption },
  create: (context) => reportDrift('responses', context, context.options.requireSchemas),
});
