import { answer, driftTable } from './drift-table.js';

const spec = (deprecated) => `paths:\n  /a:\n    get: { deprecated: ${deprecated} }`;
const current = (routes) => routes.mapGet('/a', answer);
const deprecated = (routes) => current(routes).deprecated();

driftTable('route-deprecation', {
  'accepts that both are deprecated': { spec: spec(true), map: deprecated },
  'accepts that neither is': { spec: spec(false), map: current },
  'reports a deprecated operation': {
    spec: spec(true),
    map: current,
    finds: ['5:12 is deprecated in the spec, but not'],
  },
  'reports a deprecated route': {
    spec: spec(false),
    map: deprecated,
    finds: ['5:12 is deprecated in the route GET /a'],
  },
});
