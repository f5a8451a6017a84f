import * as v from 'valibot';
import { z } from 'zod';
import { answer, driftTable, object } from './drift-table.js';

const spec = (schema, rest = '', type = 'application/json') =>
  `paths:\n  /a:\n    post:\n      requestBody: { content: { '${type}': { schema: { $ref: '#/components/schemas/A' } } }${rest} }\ncomponents: { schemas: { A: ${JSON.stringify(schema)} } }`;
const post = (body) => (routes) => routes.mapPost('/a', body ? { body } : {}, answer);
const self = { $ref: '#/components/schemas/A' };

driftTable('route-body', {
  'accepts the same required fields, however they are written': {
    spec: spec({ allOf: [object({ a: {} }, ['a']), { required: ['b'] }] }),
    map: post(v.object({ b: v.string(), a: v.string(), c: v.optional(v.string()) })),
  },
  'accepts that readOnly fields and those with defaults need not be sent': {
    spec: spec(object({ id: { readOnly: true }, n: {} }, ['id'])),
    map: post(object({ n: { default: 1 } }, ['n'])),
  },
  'accepts cycles': { spec: spec(object({ next: self })), map: post(object({ next: { $ref: '#' } })) },
  'accepts a range that covers the type': {
    spec: spec({}, '', 'image/png'),
    map: post({ content: { 'image/*': true } }),
  },
  'accepts a route with no schema': { spec: spec(object({}, ['a'])), map: post(undefined) },
  'reports a route with no schema, if asked to': {
    spec: spec({}),
    map: post(undefined),
    options: { requireSchemas: true },
    finds: ['6:7 has no schema for the body'],
  },
  'reports a body that the spec lacks': {
    spec: 'paths:\n  /a:\n    post: {}',
    map: post(object({})),
    finds: ['5:5 takes a body'],
  },
  'reports required fields both ways': {
    spec: spec(object({ a: {}, b: {} }, ['a'])),
    map: post(object({}, ['b', 'c'])),
    finds: [
      '6:7 does not require the body field "a"',
      '6:7 "b", which the spec does not require',
      '6:7 "c", which the spec does not have',
    ],
  },
  'reports a field inside arrays and nullable objects': {
    spec: spec(object({ lines: { items: object({ to: object({ zip: {} }) }, ['to']) } }, ['lines'])),
    map: post(z.object({ lines: z.array(z.object({ to: z.object({ zip: z.string() }).nullable() })) })),
    finds: ['6:7 requires the body field "lines[].to.zip"'],
  },
  'reports other media types': {
    spec: spec({}, '', 'text/csv'),
    map: post(object({})),
    finds: ['6:7 accepts application/json', '6:7 does not accept text/csv'],
  },
  'reports a body that the spec calls optional': {
    spec: spec({}, ', required: false'),
    map: post(object({})),
    finds: ['6:7 requires a body'],
  },
});
