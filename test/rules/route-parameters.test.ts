import { z } from 'zod';
import { answer, driftTable, object } from './drift-table.js';

const spec = (...parameters) =>
  `paths:\n  /a/{id}:\n    get:\n      parameters:\n${['{ name: id, in: path, schema: { type: integer } }', ...parameters].map((each) => `        - ${each}\n`).join('')}`;
const get =
  (schemas, path = '/a/{id}') =>
  (routes) =>
    routes.mapGet(path, schemas, answer);
const limit = '{ name: limit, in: query, schema: { type: integer } }';

driftTable('route-parameters', {
  'accepts the same parameters, headers in any case': {
    spec: spec(
      limit,
      '{ name: X-Key, in: header, required: true }',
      '{ name: Accept, in: header }',
      '{ name: c, in: cookie }',
    ),
    map: get({ query: z.object({ limit: z.int().optional() }), headers: object({ 'x-key': {} }, ['x-key']) }),
  },
  "accepts an object parameter for the route's separate ones": {
    spec: spec('{ name: paging, in: query, schema: { properties: { limit: {} } } }'),
    map: get({ query: object({ limit: {} }) }),
  },
  'accepts a route with no schema': { spec: spec(limit), map: get({}) },
  'reports a route with no schema, if asked to': {
    spec: spec(limit),
    map: get({}),
    options: { requireSchemas: true },
    finds: ['8:11 "limit" has no schema in the route'],
  },
  'reports another name in the path': {
    spec: spec(),
    map: get({}, '/a/{key}'),
    finds: ['7:11 {id} is {key} in the route GET /a/{key}'],
  },
  'reports another type': {
    spec: spec(limit),
    map: get({ params: z.object({ id: z.uuid() }), query: object({ limit: { type: 'boolean' } }) }),
    finds: ['7:43 has the type integer in the spec, but string', '8:47 but boolean'],
  },
  'reports a parameter that only one side has': {
    spec: spec(limit),
    map: get({ query: object({ size: {} }, ['size']) }),
    finds: ['5:5 "size" is declared in the route', '8:11 "limit" is declared in the spec, but not'],
  },
  'reports a shared parameter where the operation refers to it': {
    spec: `${spec("$ref: '#/components/parameters/L'")}components: { parameters: { L: ${limit} } }`,
    map: get({ query: object({ limit: { type: 'integer' } }, ['limit']) }),
    finds: ['8:11 is optional in the spec, but required'],
  },
});
