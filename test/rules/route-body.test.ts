import { z } from 'zod';
import { answer, driftTable, object } from './drift-table.js';

const spec = (schema, rest = '', type = 'application/json') =>
  `paths:\n  /a:\n    post:\n      requestBody: { content: { '${type}': { schema: { $ref: '#/components/schemas/A' } } }${rest} }\ncomponents: { schemas: { A: ${JSON.stringify(schema)} } }`;
const post = (body) => (routes) => routes.mapPost('/a', body ? { body } : {}, answer);
const self = { $ref: '#/components/schemas/A' };
const text = { type: 'string' };

driftTable('route-body', {
  'accepts the same required fields, however they are written': {
    spec: spec({ allOf: [object({ a: {}, b: {} }, ['a']), { required: ['b'] }] }),
    map: post(object({ b: {}, a: {} }, ['b', 'a'])),
  },
  'accepts that readOnly fields and those with defaults need not be sent': {
    spec: spec(object({ id: { readOnly: true }, n: { default: 1 } }, ['id'])),
    map: post(object({ n: { default: 1 } }, ['n'])),
  },
  'accepts cycles': { spec: spec(object({ next: self })), map: post(object({ next: { $ref: '#' } })) },
  'accepts a range that covers the type': {
    spec: spec({ type: 'string', format: 'binary' }, '', 'image/png'),
    map: post({ content: { 'image/*': true } }),
  },
  'accepts a route with no schema': { spec: spec(object({}, ['a'])), map: post(undefined) },
  'reports a route with no schema, if asked to': {
    spec: spec({}),
    map: post(undefined),
    options: { requireSchemas: true },
    finds: ['6:7 The request body has no schema in the route POST /a (app.ts:7)'],
  },
  'reports a body that the spec lacks': {
    spec: 'paths:\n  /a:\n    post: {}',
    map: post(object({})),
    finds: ['5:5 is declared in the route POST /a (app.ts:7), but not in the spec'],
  },
  'reports required fields both ways, each where the spec has it': {
    spec: spec(object({ a: {}, b: {} }, ['a'])),
    map: post(object({ a: {}, b: {} }, ['b', 'c'])),
    finds: [
      '7:26 "c" in the request body is declared in the route',
      '7:67 "b" in the request body is optional in the spec, but required',
      '7:87 "a" in the request body is required in the spec, but optional',
    ],
  },
  'reports a field inside arrays and nullable objects': {
    spec: spec(object({ lines: { items: { ...object({ zip: text }), type: ['object', 'null'] } } }, ['lines'])),
    map: post(z.object({ lines: z.array(z.object({ zip: z.string() }).nullable()) })),
    finds: ['7:117 "lines[].zip" in the request body is optional in the spec, but required'],
  },
  'reports a limit once, though both directions show it': {
    spec: spec({ type: 'string', pattern: '^a' }),
    map: post({ type: 'string', pattern: '^b' }),
    finds: ['7:46 has pattern "^a" in the spec, but "^b" in the route'],
  },
  'reports other media types': {
    spec: spec({}, '', 'text/csv'),
    map: post(object({})),
    finds: ['6:7 "application/json" in the route', '6:33 "text/csv" in the spec, but not in the route'],
  },
  'reports a body that the spec calls optional': {
    spec: spec(object({}), ', required: false'),
    map: post(object({})),
    finds: ['6:7 is optional in the spec, but required'],
  },
});
