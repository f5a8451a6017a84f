import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planGatewayRoutes } from '../../../src/deploy/plan/gateway-routes.js';
import { createApp } from '../../../src/index.js';
import { runtimeOf } from '../../../src/router/app/internals.js';
import { paths, templates } from '../../support/route-arbitraries.js';

/** Each route is `METHOD /template`, with ` open` after it if it is anonymous. */
function plan(routes, options = {}) {
  const app = createApp({ name: 'shop', health: false, ...options });
  for (const line of routes) {
    const [, method, template, open] = /^(\w+) (.*?)( open)?$/.exec(line);
    const route = app.routes.map(method, template, () => 1);
    if (open) route.allowAnonymous();
  }
  const { definition } = runtimeOf(app);
  const planned = planGatewayRoutes(definition);
  const lines = planned.routes
    .filter(({ isImplied }) => !isImplied)
    .map(({ method, path, isOpen }) => `${method} ${path}${isOpen ? ' open' : ''}`);
  return { ...planned, lines, table: definition.table };
}

test('an anonymous GET is open to HEAD too', () => {
  expect(plan(['GET /ping open', 'GET /items']).lines).toEqual(['GET /items', 'GET /ping open', 'HEAD /ping open']);
});

test('HEAD on a closed route does not slip through an open neighbour', () => {
  expect(plan(['GET /users/{id} open', 'GET /users/me']).lines).toContain('HEAD /users/me');
});

test('a segment that the gateway cannot express becomes a variable', () => {
  const { lines } = plan(['PUT /files/{name}.json', 'POST /v1/items:batch', 'PUT /café/{a}-{b}']);
  expect(lines).toEqual(['PUT /files/{segment}', 'POST /v1/{segment}', 'PUT /{segment}/{segment2}']);
});

test('variables have names that the gateway and SAM take, one for each place', () => {
  const { lines } = plan(['PUT /items/{item-id}', 'PATCH /items/{id}/tags/{proxy}/{rest+}']);
  expect(lines).toEqual(['PUT /items/{item_id}', 'PATCH /items/{item_id}/tags/{proxy4}/{proxy+}']);
});

test.each([
  ['shares its gateway route', ['PUT /files/{name}.json open', 'PUT /files/{name}.csv']],
  ['would open part of a greedy route', ['PUT /files/{name}.json open', 'PUT /files/{path+}']],
])('an anonymous route that %s is closed, and reported', (_, routes) => {
  const { lines, needlesslyClosed } = plan(routes);
  expect(lines).toContain('PUT /files/{segment}');
  expect(needlesslyClosed).toEqual(['Route PUT /files/{name}.json']);
});

test('where an anonymous and a closed route cross, the crossing goes the way of the router', () => {
  const { lines, needlesslyClosed } = plan(['PUT /{tenant}/logo open', 'PUT /admin/{path+}']);
  expect(lines).toEqual(['PUT /admin/logo', 'PUT /admin/{proxy+}', 'PUT /{tenant}/logo open']);
  expect(needlesslyClosed).toEqual([]);
});

test('an anonymous route is open under the base path too', () => {
  expect(plan(['PUT /a open', 'PUT /b'], { basePath: '/shop' }).lines).toEqual([
    'PUT /a open',
    'PUT /b',
    'PUT /shop/a open',
  ]);
});

test('preflights are open, except where a closed OPTIONS route is', () => {
  const { lines, needlesslyClosed } = plan(['PUT /', 'OPTIONS /secret'], { cors: { origin: '*' } });
  expect(lines).toEqual(['PUT /', 'OPTIONS / open', 'OPTIONS /secret', 'OPTIONS /{proxy+} open']);
  expect(needlesslyClosed).toEqual(['The CORS preflight for /secret']);
});

/** The gateway routes that could take a request, however the gateway breaks ties: all but those with a narrower rival. */
function candidates(routes, method, path) {
  const toRegExp = (route) =>
    new RegExp(`^${route.path.replace('{proxy+}', '.+').replace(/\{\w+\}/g, '[^/+]+')}$`, 's');
  const matching = routes.filter((route) => route.method === method && toRegExp(route).test(path));
  return matching.filter((route) => !matching.some((other) => other !== route && toRegExp(route).test(other.path)));
}

test('no request reaches a closed route without the authorizer, and an anonymous one needs it only if reported', () => {
  const requests = fc.array(
    paths.map(decodeURIComponent).filter((path) => !/\/\/|.\/$|[\n?#%]/.test(path)),
    { minLength: 150, maxLength: 150 },
  );
  const served = { open: 0, closed: 0 };
  const property = fc.property(templates, fc.infiniteStream(fc.boolean()), requests, (table, opens, sent) => {
    const {
      routes,
      needlesslyClosed,
      table: router,
    } = plan(table.map((template) => `GET ${template}${opens.next().value ? ' open' : ''}`));
    const deployed = routes.filter(({ isImplied }) => !isImplied);
    for (const [index, path] of sent.entries()) {
      const method = index % 2 ? 'GET' : 'HEAD';
      const route = router.find(method, { text: path, masked: path })?.route;
      if (!route || needlesslyClosed.includes(route.label)) continue;
      const { anonymous } = route.resolveAccess();
      const through = candidates(deployed, method, path);
      served[anonymous ? 'open' : 'closed']++;
      expect(
        through.filter(({ isOpen }) => isOpen !== anonymous),
        `${method} ${path}`,
      ).toEqual([]);
      if (anonymous) expect(through).not.toEqual([]);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 150 });
  expect(Math.min(served.open, served.closed)).toBeGreaterThan(500);
});
