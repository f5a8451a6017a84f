import { toStandardJsonSchema } from '@valibot/to-json-schema';
import Type from 'typebox';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { generateSpec } from '../../../src/contract/index.js';
import { testApp } from '../../support/gateway.js';

const text = { type: 'string' };
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest });

/** Maps each schema as the body of a route of its own. */
async function describeBodies(...schemas) {
  const { app, routes } = testApp();
  for (const [index, body] of schemas.entries()) routes.mapPost(`/r${index}`, { body }, () => ({}));
  const { paths, components } = await generateSpec(app);
  const { RoutewrightError: _, ...named } = components.schemas;
  return { named, bodies: Object.values(paths).map(({ post }) => post.requestBody.content['application/json'].schema) };
}

test.each([
  ['a title', object({ a: text }, { title: 'Item' })],
  ['an $id', object({ a: text }, { $id: 'https://example.com/schemas/Item.schema.json' })],
  ['$defs', { $ref: '#/$defs/Item', $defs: { Item: object({ a: text }) } }],
  ['definitions', { $ref: '#/definitions/Item', definitions: { Item: object({ a: text }) } }],
  ["TypeBox's $id", Type.Object({ a: Type.String() }, { $id: 'Item' })],
  ["Zod's id", z.object({ a: z.string() }).meta({ id: 'Item' })],
  ["Zod Mini's id", mini.object({ a: mini.string() }).register(mini.globalRegistry, { id: 'Item' })],
  ["Valibot's title", v.pipe(v.object({ a: v.string() }), v.title('Item'))],
  ["Valibot's id", v.pipe(v.object({ a: v.string() }), v.metadata({ id: 'Item' }))],
  ['a title behind Standard JSON Schema', toStandardJsonSchema(v.pipe(v.object({ a: v.string() }), v.title('Item')))],
])('%s makes a schema a component', async (_, schema) => {
  const { bodies, named } = await describeBodies(schema);
  expect(bodies).toEqual([ref('Item')]);
  expect(named).toEqual({ Item: expect.objectContaining({ properties: { a: text } }) });
  expect(JSON.stringify(named)).not.toMatch(/\$id|\$schema|\$defs|"(x-)?id"/);
});

test("a title with spaces is made a valid name, and a string's title stays a label", async () => {
  const { named } = await describeBodies(object({ a: { ...text, title: 'First name' } }, { title: 'café order' }));
  expect(named).toEqual({ CafeOrder: object({ a: { ...text, title: 'First name' } }, { title: 'café order' }) });
});

test('equal schemas of one name are one component, in any key order', async () => {
  const { bodies } = await describeBodies({ title: 'A', type: 'object' }, { type: 'object', title: 'A' });
  expect(bodies).toEqual([ref('A'), ref('A')]);
});

test('different schemas of one name are numbered, without taking a name that is in use', async () => {
  const { bodies } = await describeBodies(
    object({ a: text }, { title: 'A' }),
    object({ b: text }, { title: 'A' }),
    object({}, { title: 'A2' }),
    object({}, { title: 'RoutewrightError' }),
  );
  expect(bodies).toEqual([ref('A'), ref('A3'), ref('A2'), ref('RoutewrightError2')]);
});

test('schemas that differ only behind their references stay apart', async () => {
  const order = (line) => object({ line: object(line, { title: 'Line' }) }, { title: 'Order' });
  const { named } = await describeBodies(order({ a: text }), order({ b: text }));
  expect([named.Order.properties.line, named.Order2.properties.line]).toEqual([ref('Line'), ref('Line2')]);
});

const ZodNode = z.object({
  get next() {
    return z.array(ZodNode);
  },
});
const ValibotNode = v.pipe(v.object({ next: v.array(v.lazy(() => ValibotNode)) }), v.title('Node'));

test.each([
  ['#', object({ next: { type: 'array', items: { $ref: '#' } } }), 'PostR0Body'],
  ['an anchor', object({ next: { type: 'array', items: { $ref: '#node' } } }, { $anchor: 'node' }), 'PostR0Body'],
  ['TypeBox', Type.Cyclic({ Node: Type.Object({ next: Type.Array(Type.Ref('Node')) }) }, 'Node'), 'Node'],
  ['Zod', ZodNode, 'PostR0Body'],
  ['Valibot', ValibotNode, 'Node'],
])('recursion through %s gives one component, however often it is used', async (_, schema, name) => {
  const { bodies, named } = await describeBodies(schema, schema);
  expect(bodies).toEqual([ref(name), ref(name)]);
  expect(Object.keys(named)).toEqual([name]);
  expect(named[name].properties.next.items).toEqual(ref(name));
});

test.each([
  [
    'Zod',
    z.object({ n: z.string().transform(Number), size: z.number().default(1), at: z.coerce.date(), file: z.file() }),
  ],
  [
    'Valibot',
    v.object({
      n: v.pipe(v.string(), v.transform(Number), v.number()),
      size: v.optional(v.number(), 1),
      at: v.date(),
      file: v.file(),
    }),
  ],
])('%s is described by what a client sends', async (_, schema) => {
  expect((await describeBodies(schema)).bodies[0]).toMatchObject({
    required: ['n', 'at', 'file'],
    properties: { n: text, size: { default: 1 }, at: { format: 'date-time' }, file: { format: 'binary' } },
  });
});

test('older keywords are rewritten, and unknown ones become extensions', async () => {
  const properties = {
    note: { ...text, nullable: true, errorMessage: 'No' },
    pair: Type.Tuple([Type.String()]),
  };
  expect((await describeBodies(object(properties, { dependencies: { note: ['pair'] } }))).bodies).toEqual([
    object(
      {
        note: { type: ['string', 'null'], 'x-errorMessage': 'No' },
        pair: { type: 'array', prefixItems: [text], items: false, minItems: 1 },
      },
      { dependentRequired: { note: ['pair'] } },
    ),
  ]);
});

test('properties and data that look like keywords are left alone', async () => {
  const schema = object(
    { title: text, id: text, $ref: text, nullable: text },
    { default: { $ref: '#/x', title: 'T' } },
  );
  expect(await describeBodies(schema)).toEqual({ bodies: [schema], named: {} });
});

test("a discriminator's mapping follows its schemas", async () => {
  const discriminator = { propertyName: 'kind', mapping: { cat: '#/$defs/Cat' } };
  const { bodies } = await describeBodies({
    oneOf: [{ $ref: '#/$defs/Cat' }],
    discriminator,
    $defs: { Cat: object({}) },
  });
  expect(bodies[0].discriminator.mapping).toEqual({ cat: ref('Cat').$ref });
  expect(discriminator.mapping.cat).toBe('#/$defs/Cat');
});

test.each([
  ['a broken reference', { $ref: '#/$defs/Gone' }, 'the reference "#/$defs/Gone" leads nowhere'],
  [
    'a library with no JSON Schema',
    { '~standard': { vendor: 'other', validate: (value) => ({ value }) } },
    'this other schema gives no JSON Schema',
  ],
])('%s is refused, naming the route', async (_, schema, message) => {
  await expect(describeBodies(schema)).rejects.toThrow(`Cannot describe POST /r0: ${message}`);
});
