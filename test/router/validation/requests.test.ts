import Type from 'typebox';
import * as v from 'valibot';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { testApp } from '../../support/gateway.js';
import { multipart } from '../../support/multipart.js';

const object = (properties, required = []) => ({ type: 'object', properties, required });

const Code = Type.String({ $id: 'Code' });

function routeWith(schemas, options) {
  const { open, call, logs } = testApp(options);
  const factory = vi.fn(({ pathParameters, queryParameters, body }) => ({
    ...pathParameters,
    ...queryParameters,
    body,
  }));
  open('POST /v1/{id}', schemas, factory);
  return { factory, logs, post: (target, request) => call(`POST /v1/${target}`, request) };
}

const placesOf = ({ json }) => json.issues.map((issue) => `${issue.in} ${issue.field}`).sort();

describe.each([
  [
    'JSON Schema',
    object({ id: { type: 'integer' } }),
    object({
      limit: { type: 'integer', maximum: 100, default: 20 },
      full: { type: 'boolean' },
      ids: { type: 'array', items: { type: 'number' } },
      code: { type: 'string' },
    }),
    object({ email: { type: 'string', format: 'email' }, age: { type: 'number', default: 1 } }, ['email']),
  ],
  [
    'TypeBox',
    Type.Object({ id: Type.Integer() }),
    Type.Object({
      limit: Type.Integer({ maximum: 100, default: 20 }),
      full: Type.Optional(Type.Boolean()),
      ids: Type.Optional(Type.Array(Type.Number())),
      code: Type.Optional(Type.String()),
    }),
    Type.Object({ email: Type.String({ format: 'email' }), age: Type.Number({ default: 1 }) }),
  ],
  [
    'Zod',
    z.object({ id: z.int() }),
    z.object({
      limit: z.int().max(100).default(20),
      full: z.boolean().optional(),
      ids: z.array(z.number()).optional(),
      code: z.string().optional(),
    }),
    z.object({ email: z.email(), age: z.number().default(1) }),
  ],
  [
    'Zod Mini',
    mini.object({ id: mini.int() }),
    mini.object({
      limit: mini._default(mini.int().check(mini.lte(100)), 20),
      full: mini.optional(mini.boolean()),
      ids: mini.optional(mini.array(mini.number())),
      code: mini.optional(mini.string()),
    }),
    mini.object({ email: mini.email(), age: mini._default(mini.number(), 1) }),
  ],
  [
    'Valibot',
    v.object({ id: v.pipe(v.number(), v.integer()) }),
    v.object({
      limit: v.optional(v.pipe(v.number(), v.integer(), v.maxValue(100)), 20),
      full: v.optional(v.boolean()),
      ids: v.optional(v.array(v.number())),
      code: v.optional(v.string()),
    }),
    v.object({ email: v.pipe(v.string(), v.email()), age: v.optional(v.number(), 1) }),
  ],
])('%s', (_, params, query, body) => {
  const { post, factory } = routeWith({ params, query, body });
  const json = { email: 'ann@example.com' };

  test('coerces parameters and applies defaults', async () => {
    expect((await post('7?full=false&ids=1.5&code=007', { json })).json).toEqual({
      id: 7,
      limit: 20,
      full: false,
      ids: [1.5],
      code: '007',
      body: { ...json, age: 1 },
    });
    expect((await post('7?ids=1&ids=2&limit=1&limit=2', { json })).json).toMatchObject({ ids: [1, 2], limit: 2 });
  });

  test('lists the issues of every part, without the values, and never runs the factory', async () => {
    factory.mockClear();
    const answer = await post('hunter2?limit=31337&full=hunter2', { json: { email: 'hunter2', age: '31337' } });
    expect([answer.status, answer.json.error]).toEqual([400, 'Validation failed']);
    expect(placesOf(answer)).toEqual(['body age', 'body email', 'path id', 'query full', 'query limit']);
    expect(answer.text).not.toMatch(/hunter2|31337/);
    expect(factory).not.toHaveBeenCalled();
  });

  test.each(['', '%20', '0x10', '1e999', 'NaN', '9007199254740993', '9007199254740993.0', 'true'])(
    'does not take %j for a number',
    async (text) => {
      expect(placesOf(await post(`7?ids=${text}`, { json }))).toEqual(['query ids.0']);
    },
  );

  test('never skips a body: missing, unlabelled or of another type', async () => {
    expect(placesOf(await post('7'))).toEqual(['body ']);
    expect(placesOf(await post('7', { body: '{}' }))).toEqual(['body email']);
    expect((await post('7', { body: JSON.stringify(json) })).status).toBe(200);
    expect((await post('7', { json, headers: { 'content-type': 'text/plain' } })).status).toBe(415);
  });
});

test('authorization comes before validation', async () => {
  const { routes, call } = testApp();
  routes.mapPost('/v1/a', { body: object({}, ['a']) }, () => 1).requireRole('r');
  const statusFor = async (claims) => (await call('POST /v1/a', { json: {}, claims })).status;
  expect([await statusFor(), await statusFor({ role: 'x' }), await statusFor({ role: 'r' })]).toEqual([401, 403, 400]);
});

test('coercion follows references, unions and listed values', async () => {
  const query = {
    allOf: [
      { $ref: '#/$defs/Paging' },
      object({ level: { enum: [1, 2] }, pipe: { type: 'array', 'x-separator': '|' } }),
    ],
    $defs: { Paging: object({ limit: { anyOf: [{ type: 'integer' }, { const: 'all' }] } }) },
  };
  const { post } = routeWith({ query });
  expect((await post('a?limit=5&level=2&pipe=a|b')).json).toMatchObject({ limit: 5, level: 2, pipe: ['a', 'b'] });
  expect((await post('a?limit=all')).json.limit).toBe('all');
});

test("headers match in any letter case, and the gateway's own are not held against the schema", async () => {
  const { open, call } = testApp();
  const headers = {
    ...object({ 'X-Ids': { type: 'array', items: { type: 'integer' } } }, ['X-Ids']),
    additionalProperties: false,
  };
  open('GET /v1/a', { headers }, (ctx) => ctx.headers);
  expect((await call('GET /v1/a', { headers: { 'x-ids': '1, 2', host: 'h' } })).json).toEqual({
    'x-ids': [1, 2],
    host: 'h',
  });
  expect((await call('GET /v1/a')).json.issues).toEqual([{ in: 'header', field: 'X-Ids', message: 'is required' }]);
});

test('issues are capped in number and length, and a huge body stops at its first', async () => {
  const { post } = routeWith({ body: { type: 'array', items: { type: 'object', additionalProperties: false } } });
  expect((await post('a', { json: Array(100).fill(1) })).json.issues).toHaveLength(20);
  expect((await post('a', { json: Array(100_000).fill(1) })).json.issues).toHaveLength(1);
  expect((await post('a', { json: [{ ['k'.repeat(5000)]: 1 }] })).json.issues[0].field).toHaveLength(200);
});

test.each([
  ['a tuple by TypeBox', Type.Tuple([Type.String(), Type.Number()]), ['a', 1], [['a'], ['a', 'b'], ['a', 1, 2]]],
  ['prefixItems', { prefixItems: [{ type: 'string' }], items: { type: 'number' } }, ['a', 1], [[1], ['a', 'b']]],
  ['one $id in two places', Type.Tuple([Code, Code]), ['a', 'b'], [['a', 1]]],
  ['an empty enum', object({ a: { enum: [] } }), {}, [{ a: 1 }]],
  ['unevaluatedItems beside items', { items: { type: 'string' }, unevaluatedItems: false }, ['a'], [[1]]],
  [
    'a property named __proto__',
    object({ ['__proto__']: { type: 'number' } }),
    { ['__proto__']: 1 },
    [{ ['__proto__']: 'a' }],
  ],
  ['cents', { multipleOf: 0.01 }, 19.99, [19.995]],
  ['a pattern that Unicode mode refuses', { pattern: '^[\\w\\_-]+$' }, 'a_b', ['a b']],
  ['a required name that objects inherit', { required: ['toString'] }, { toString: 1 }, [{}]],
  ['keywords and formats of OpenAPI', { type: 'string', format: 'house', example: 'a', 'x-a': 1 }, 'a', [1]],
])('%s is enforced', async (_, body, good, bad) => {
  const { post } = routeWith({ body });
  const statuses = await Promise.all([good, ...bad].map(async (json) => (await post('a', { json })).status));
  expect(statuses).toEqual([200, ...bad.map(() => 400)]);
});

test('an asynchronous Standard Schema is awaited', async () => {
  const { post } = routeWith({ body: z.string().refine(async (name) => name !== 'taken', 'is taken') });
  expect((await post('a', { json: 'taken' })).json.issues).toEqual([{ in: 'body', field: '', message: 'is taken' }]);
});

test.each([
  [{ type: 'strng' }],
  [{ $ref: '#/nowhere' }],
  [{ $async: true }],
  [object({ a: z.number() })],
  [object({ a: Type.Refine(Type.String(), () => false) })],
])('the broken schema %j lets nothing through', async (body) => {
  const { post, factory, logs } = routeWith({ body });
  expect((await post('a', { json: 1 })).status).toBe(500);
  expect([factory.mock.calls.length, logs.length]).toEqual([0, 1]);
});

test('an optional body may be left out, but is checked when sent', async () => {
  const { post } = routeWith({ body: { content: { 'application/json': { type: 'object' } }, required: false } });
  expect([(await post('a')).status, (await post('a', { json: 1 })).status]).toEqual([200, 400]);
});

test("a form's text is coerced, with or without its Content-Type", async () => {
  const form = object({ age: { type: 'integer' }, tags: { type: 'array' } }, ['age']);
  const { post } = routeWith({ body: { content: { 'application/x-www-form-urlencoded': form } } });
  expect((await post('a', { body: 'age=7&tags=a' })).json.body).toEqual({ age: 7, tags: ['a'] });
  expect((await post('a', { json: { age: 7 } })).status).toBe(415);
});

describe.each([
  [
    'JSON Schema',
    object({ photo: { type: 'string', format: 'binary', maxLength: 3 }, note: { type: 'string' } }, ['photo']),
  ],
  ['Zod', z.object({ photo: z.file().max(3), note: z.string().optional() })],
])('an upload under %s', (_, schema) => {
  const { post, factory } = routeWith({ body: { content: { 'multipart/form-data': schema } } });
  const file = (size) => new File([Buffer.alloc(size, 0xff)], 'a.png');

  test('arrives as a File', async () => {
    await post('a', await multipart(['photo', file(3)], ['note', 'hi']));
    const { photo, note } = factory.mock.lastCall[0].body;
    expect([photo.name, Buffer.from(await photo.arrayBuffer()), note]).toEqual(['a.png', Buffer.alloc(3, 0xff), 'hi']);
  });

  test('is refused when too large, when it is text, or when it stands in for text', async () => {
    expect(placesOf(await post('a', await multipart(['photo', file(4)])))).toEqual(['body photo']);
    expect(placesOf(await post('a', await multipart(['photo', 'ab'])))).toEqual(['body photo']);
    expect(placesOf(await post('a', await multipart(['photo', file(1)], ['note', file(1)])))).toEqual(['body note']);
  });
});

test('a raw upload is bounded in bytes and matched by a media range', async () => {
  const { post, factory } = routeWith({
    body: { content: { 'image/*': { type: 'string', format: 'binary', maxLength: 2 } } },
  });
  factory.mockReturnValue('done');
  const send = async (type, size) =>
    (await post('a', { headers: { 'content-type': type }, body: Buffer.alloc(size, 200) })).status;
  expect([await send('image/png', 3), await send('text/plain', 1), await send('image/png', 2)]).toEqual([
    400, 415, 200,
  ]);
  expect(factory.mock.lastCall[0].body).toMatchObject({ size: 2, type: 'image/png' });
});

test('a codec reads and writes its media type, under the same schema', async () => {
  const codec = {
    decode: (text) => ({ name: /^<name>(.*)<\/name>$/.exec(text)[1] }),
    encode: ({ name }) => `<name>${name}</name>`,
  };
  const { open, call } = testApp({ codecs: { 'application/xml': codec } });
  const Named = object({ name: { type: 'string', maxLength: 3 } });
  const both = { content: { 'application/json': Named, 'application/xml': Named } };
  open('POST /v1/a', { body: both, responses: { 201: both } }, (ctx) => ctx.body);
  const post = (body, accept = '*/*') =>
    call('POST /v1/a', { body, headers: { 'content-type': 'application/xml', accept } });
  expect(await post('<name>ann</name>')).toMatchObject({
    status: 201,
    text: '{"name":"ann"}',
    headers: { vary: 'Accept' },
  });
  expect((await post('<name>ann</name>', 'application/json;q=0.5, application/*')).text).toBe('<name>ann</name>');
  expect([(await post('<name>anne</name>')).status, (await post('<nope')).status]).toEqual([400, 400]);
});

test("Zod's preprocess gets the text as it was sent", async () => {
  const query = z.object({
    on: z.preprocess((text) => text === 'true', z.boolean()),
    ids: z.preprocess((text) => text.split(','), z.array(z.string())),
  });
  expect((await routeWith({ query }).post('a?on=true&ids=1,2')).json).toMatchObject({ on: true, ids: ['1', '2'] });
});

test('a header may be required without being described', async () => {
  const { post } = routeWith({ headers: { required: ['X-Key'] } });
  expect([(await post('a')).status, (await post('a', { headers: { 'x-key': '1' } })).status]).toEqual([400, 200]);
});

test("a form may hold HTML's ticked boxes and blank inputs, and an object as a JSON part", async () => {
  const form = object({
    age: { type: 'integer' },
    ok: { type: 'boolean' },
    meta: object({ size: { type: 'number' } }),
  });
  const { post } = routeWith({ body: { content: { 'multipart/form-data': form } } });
  const send = async (json) => post('a', await multipart(['age', ''], ['ok', 'on'], ['meta', new Blob([json])]));
  expect((await send('{"size":1}')).json.body).toEqual({ ok: true, meta: { size: 1 } });
  expect(placesOf(await send('{"size":"1"}'))).toEqual(['body meta.size']);
});
