import { defineRule } from '../src/lint/define-rule.js';

export default defineRule({
  id: 'route-responses',
  description:
    "With --routes, a route declares the statuses, media types, bodies and headers of its operation's responses.",
  hint: "Change the route's responses or the operation's, so that they agree.",
  create() {},
});
