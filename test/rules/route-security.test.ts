import { answer, driftTable } from './drift-table.js';

const closed = (routes) => routes.mapGet('/a', answer);
const open = (routes) => closed(routes).allowAnonymous();
const secured = (security) => `paths:\n  /a:\n    get: { security: ${security} }`;

driftTable('route-security', {
  'accepts a closed route that is secured': { spec: secured('[{ jwt: [] }]'), map: closed },
  'accepts an anonymous route with []': { spec: secured('[]'), map: open },
  'accepts an anonymous route with [{}]': { spec: secured('[{}]'), map: open },
  'accepts an anonymous route with optional security': { spec: secured('[{ jwt: [] }, {}]'), map: open },
  'reports an anonymous route that is secured': {
    spec: secured('[{ jwt: [] }]'),
    map: open,
    finds: ['5:5 GET /a (app.ts:7) is anonymous, but the spec says that it is secured'],
  },
  'reports a closed route with optional security': {
    spec: secured('[{ jwt: [] }, {}]'),
    map: closed,
    finds: ['5:5 says that it is public'],
  },
  'reports a closed route with no security': {
    spec: 'paths:\n  /a:\n    get: {}',
    map: closed,
    finds: ['5:5 gives it no security'],
  },
  "reports each anonymous route under the root's security, a hidden one and health too": {
    spec: 'security: [{ jwt: [] }]\npaths:\n  /g/a:\n    get: {}\n  /health:\n    get: {}',
    map: (routes) => routes.mapGroup('/g').allowAnonymous().hidden().mapGet('/a', answer),
    finds: ['6:5 GET /g/a', '8:5 GET /health'],
  },
  "reports a route under API Gateway's any method": {
    spec: 'paths:\n  /a:\n    x-amazon-apigateway-any-method: { security: [{ jwt: [] }] }',
    map: open,
    finds: ['5:5 is anonymous'],
  },
});
