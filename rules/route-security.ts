import { defineRule } from '../src/lint/define-rule.js';
import { documentedRoutes, nameOfRoute } from './shared/routes.js';
import { isPublic } from './shared/security.js';

export default defineRule({
  id: 'route-security',
  description: 'With --routes, a route is anonymous exactly where the spec says that its operation is public.',
  hint: 'Remove allowAnonymous() from the route or its group, or declare the operation public with "security: []".',
  create({ drift, report }) {
    for (const route of documentedRoutes(drift)) {
      // Reported at the method, since one "security" at the root may stand for many operations.
      const { node, security } = route.operation;
      const isOpen = !security.exists || isPublic(security);
      if (route.anonymous && !isOpen) {
        report(node, `The route ${nameOfRoute(route)} is anonymous, but the spec says that it is secured.`);
      } else if (!route.anonymous && isOpen) {
        const said = security.exists ? 'says that it is public' : 'gives it no security';
        report(node, `The route ${nameOfRoute(route)} needs an authenticated caller, but the spec ${said}.`, {
          hint: 'Give the operation a security requirement, or call allowAnonymous() on the route.',
        });
      }
    }
  },
});
