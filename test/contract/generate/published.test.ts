import Type from 'typebox';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { generateSpec, mergeSpecs } from '../../../src/contract/index.js';
import { testApp } from '../../support/gateway.js';

const text = { type: 'string' };
const object = (properties) => ({ type: 'object', properties });

async function specOf(schemas, options, declare = (route) => route.allowAnonymous()) {
  const { app, routes } = testApp(options);
  declare(routes.mapPost(`/${options?.name ?? 'a'}`, schemas, () => ({})));
  const document = await generateSpec(app);
  return { document, ...document.components, operation: Object.values(document.paths)[0].post };
}

const errors = (schema, name = 'shop') => ({
  name,
  errors: { schema, body: () => ({}), validationStatus: 422, mediaType: 'application/fault+json' },
});

test("an error format of the user's own describes every error, with its status for invalid requests", async () => {
  const { operation, responses, schemas } = await specOf(
    { responses: { 409: null } },
    errors(z.object({ fault: z.string() })),
  );
  expect(Object.keys(operation.responses)).toEqual(['200', '400', '409', '422', '500']);
  for (const { content } of Object.values(responses)) {
    expect(content).toEqual({
      'application/fault+json': { schema: { $ref: '#/components/schemas/RoutewrightShopAppError' } },
    });
  }
  expect(schemas).toEqual({ RoutewrightShopAppError: { ...object({ fault: text }), required: ['fault'] } });
});

test('its schema keeps a name of its own, and the specs of apps with different formats merge', async () => {
  const shop = await specOf({}, errors({ title: 'Fault', ...object({ fault: text }) }));
  const mill = await specOf({}, errors(object({ why: text }), 'mill'));
  const parts = [shop, mill].map(({ document }, index) => ({ name: `${index}.json`, content: document }));
  expect(Object.keys((await mergeSpecs(parts)).document.components.schemas)).toEqual([
    'Fault',
    'RoutewrightMillAppError',
  ]);
});

test('an optional token is an empty alternative beside the scheme', async () => {
  const { operation, securitySchemes } = await specOf({}, {}, (route) => route.allowAnonymous({ optionalToken: true }));
  expect(operation.security).toEqual([{}, { RoutewrightBearer: [] }]);
  expect(Object.keys(securitySchemes)).toEqual(['RoutewrightBearer']);
});

const flat = object({ a: text });
const asJson = (schema) => ({ content: { 'application/json': { schema } } });
test.each([
  ['query', 'query', flat, { style: 'deepObject', explode: true, schema: flat }],
  ['query', 'query', object({ a: flat }), asJson(object({ a: flat }))],
  ['query', 'query', { type: 'array', items: flat }, asJson({ type: 'array', items: flat })],
  ['headers', 'header', flat, { schema: flat }],
  ['cookies', 'cookie', flat, asJson(flat)],
])(
  'under %s, a parameter in the %s of the schema %j is published in a form that can be sent',
  async (part, place, schema, form) => {
    const { operation } = await specOf({ [part]: object({ p: schema }) });
    expect(operation.parameters).toEqual([{ name: 'p', in: place, ...form }]);
  },
);

test("x-encoding becomes a parameter's style and a form's encoding", async () => {
  const encoded = { ...object({ p: flat }), 'x-encoding': { p: { style: 'form', explode: false } } };
  const { operation } = await specOf({ query: encoded, body: { content: { 'multipart/form-data': encoded } } });
  expect(operation.parameters[0]).toMatchObject({ style: 'form', explode: false });
  expect(operation.requestBody.content['multipart/form-data']).toEqual({
    schema: object({ p: flat }),
    encoding: encoded['x-encoding'],
  });
});

test.each([
  ["Zod's bigint", z.object({ a: z.bigint().min(1n).lt(9n) }), { type: 'integer', minimum: 1, exclusiveMaximum: 9 }],
  ["Valibot's bigint", v.object({ a: v.pipe(v.bigint(), v.minValue(1n)) }), { type: 'integer', minimum: 1 }],
  ["TypeBox's bigint", Type.Object({ a: Type.BigInt({ minimum: 1n }) }), { type: 'integer', minimum: 1 }],
  [
    "Valibot's bounded date",
    v.object({ a: v.pipe(v.date(), v.minValue(new Date(0))) }),
    { ...text, format: 'date-time' },
  ],
  ["Zod's readonly, which a request must still send,", z.object({ a: z.string().readonly() }), text],
  ["Zod's uint64", z.object({ a: z.uint64() }), { type: 'integer', format: 'uint64', minimum: 0 }],
  ['an instance of Date', z.object({ a: z.instanceof(Date) }), { ...text, format: 'date-time' }],
  ['an instance of File', v.object({ a: v.instance(File) }), { ...text, format: 'binary' }],
  ['a Set that is made of the input', z.object({ a: z.preprocess((list) => new Set(list), z.set(z.string())) }), {}],
  ['a custom check', z.object({ a: z.custom() }), {}],
])('%s is published as it is sent', async (_, body, expected) => {
  const { operation } = await specOf({ body });
  expect(operation.requestBody.content['application/json'].schema.properties.a).toEqual(expected);
});

test.each([z.object({ a: z.set(z.string()) }), v.object({ a: v.map(v.string(), v.string()) })])(
  'a Set or a Map, which no request can hold, is refused (%#)',
  async (body) => {
    await expect(specOf({ body })).rejects.toThrow('Cannot describe POST /a: JSON has no Set or Map');
  },
);

test('a date as the whole answer is published as JSON, which is how it is sent', async () => {
  const { operation } = await specOf({ responses: { 200: z.date() } });
  expect(Object.keys(operation.responses[200].content)).toEqual(['application/json']);
});
