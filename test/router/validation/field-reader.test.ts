import fc from 'fast-check';
import Type from 'typebox';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { SOURCES, testApp } from '../../support/gateway.js';
import { multipart } from '../../support/multipart.js';

const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';
const integer = { type: 'integer' };
const object = (properties) => ({ type: 'object', properties });

/** Sends the same names and values as a query, a form or an upload. Gives what arrived, or else the issues. */
async function send(place, schema, text, source) {
  const { open, call } = testApp();
  let seen;
  const type = place === 'form' ? FORM : MULTIPART;
  open('POST /a', place === 'query' ? { query: schema } : { body: { content: { [type]: schema } } }, (ctx) => {
    seen = place === 'query' ? ctx.queryParameters : ctx.body;
  });
  const request =
    place === 'upload' ? await multipart(...new URLSearchParams(text)) : place === 'form' && { body: text };
  const answer = await call(`POST /a?${place === 'query' ? text : ''}`, { ...request, source });
  return answer.status === 204 ? seen : answer.json.issues.map(({ field, message }) => `${field} ${message}`);
}

const LIBRARIES = {
  TypeBox: Type.Partial(
    Type.Object({
      ids: Type.Array(Type.Integer()),
      by: Type.Object({ owner: Type.String(), age: Type.Optional(Type.Object({ max: Type.Integer() })) }),
      lines: Type.Array(Type.Object({ qty: Type.Integer() })),
      pair: Type.Tuple([Type.String(), Type.Integer()]),
      counts: Type.Record(Type.String(), Type.Integer()),
      id: Type.Union([Type.Integer(), Type.String({ format: 'uuid' })]),
      code: Type.Union([Type.Integer(), Type.String()]),
    }),
  ),
  Zod: z
    .strictObject({
      ids: z.array(z.int()),
      by: z.object({ owner: z.string(), age: z.object({ max: z.int() }).optional() }),
      lines: z.array(z.object({ qty: z.int() })),
      pair: z.tuple([z.string(), z.int()]),
      counts: z.record(z.string(), z.int()),
      id: z.union([z.int(), z.uuid()]),
      code: z.union([z.int(), z.string()]),
    })
    .partial(),
  Valibot: v.partial(
    v.object({
      ids: v.array(v.number()),
      by: v.object({ owner: v.string(), age: v.optional(v.object({ max: v.number() })) }),
      lines: v.array(v.object({ qty: v.number() })),
      pair: v.tuple([v.string(), v.number()]),
      counts: v.record(v.string(), v.number()),
      id: v.union([v.number(), v.pipe(v.string(), v.uuid())]),
      code: v.union([v.number(), v.string()]),
    }),
  ),
};

describe.each(Object.keys(LIBRARIES).flatMap((name) => ['query', 'form', 'upload'].map((place) => [name, place])))(
  '%s in a %s',
  (name, place) => {
    test.each([
      ['ids[]=1&ids[]=2', { ids: [1, 2] }],
      ['ids[10]=3&ids[2]=2&ids[0]=1', { ids: [1, 2, 3] }],
      ['ids=1&ids[]=2&ids[0]=3&ids[0]=4', { ids: [1, 3, 4, 2] }],
      ['ids=[1,2]', { ids: [1, 2] }],
      ['by[owner]=7&by[age][max]=3', { by: { owner: '7', age: { max: 3 } } }],
      ['by={"owner":"kit"}', { by: { owner: 'kit' } }],
      ['lines[0][qty]=1&lines[1][qty]=2', { lines: [{ qty: 1 }, { qty: 2 }] }],
      ['lines={"qty":1}&lines={"qty":2}', { lines: [{ qty: 1 }, { qty: 2 }] }],
      ['lines=[{"qty":1}]', { lines: [{ qty: 1 }] }],
      ['pair=1&pair=2', { pair: ['1', 2] }],
      ['counts[a]=1&counts[0]=2', { counts: { a: 1, 0: 2 } }],
      ['id=42&code=42', { id: 42, code: '42' }],
    ])('reads %s', async (text, expected) => {
      expect(await send(place, LIBRARIES[name], text)).toEqual(expected);
    });

    test.each([
      ['ids[]=x', /^ids\.0 /],
      ['ids[a]=1', /^ids /],
      ['lines[][qty]=1', /^lines must number its items/],
      ['by={"owner":"a"}&by[owner]=b', /^by is sent both/],
      ['by={"owner"', /^by is not valid JSON/],
      ['lines={"qty":"1"}', /^lines\.0\.qty /],
      ['id=abc', /^id /],
    ])('refuses %s', async (text, issue) => {
      expect((await send(place, LIBRARIES[name], text))[0]).toMatch(issue);
    });
  },
);

test.each(SOURCES)('brackets arrive from %s, escaped or not', async (source) => {
  const seen = await send('query', LIBRARIES.Zod, 'ids%5B0%5D=1&ids[1]=2&by%5Bowner%5D=kit', source);
  expect(seen).toEqual({ ids: [1, 2], by: { owner: 'kit' } });
});

test('a name with brackets stays as it is where it is declared so, or is not declared', async () => {
  const schema = object({ 'ids[]': { type: 'array', items: integer }, limit: integer });
  expect(await send('query', schema, 'ids[]=1&other[a]=2&limit[gt]=3')).toEqual({
    'ids[]': [1],
    'other[a]': '2',
    'limit[gt]': '3',
  });
});

test('no spelling of names and values gets a 500', async () => {
  const joined = (words, maxLength) => fc.array(fc.constantFrom(...words), { maxLength }).map((list) => list.join(''));
  const name = fc.tuple(
    fc.constantFrom(...Object.keys(LIBRARIES.Zod.shape)),
    joined(['[]', '[0]', '[qty]', '[age]', '[__proto__]', '[', ']'], 3),
  );
  const value = joined(['1', 'a', '[', ']', '{', '}', '"qty":', 'null', ',', '9007199254740993'], 4);
  const pairs = fc.array(
    fc.tuple(
      name.map((pieces) => pieces.join('')),
      value,
    ),
    { minLength: 1, maxLength: 4 },
  );
  const { open, call } = testApp();
  for (const library of ['TypeBox', 'Zod']) {
    open(
      `POST /${library}`,
      { query: LIBRARIES[library], body: { content: { [MULTIPART]: LIBRARIES[library] } } },
      () => {},
    );
  }
  const property = fc.asyncProperty(fc.constantFrom('TypeBox', 'Zod'), pairs, async (library, fields) => {
    const { status } = await call(`POST /${library}?${new URLSearchParams(fields)}`, await multipart(...fields));
    expect([204, 400]).toContain(status);
  });
  await fc.assert(property, { seed: 12, numRuns: 300 });
});

test('brackets also reach a field whose type cannot be read', async () => {
  const schema = z.object({ ids: z.preprocess((sent) => [sent].flat(), z.array(z.coerce.number())).optional() });
  for (const text of ['ids[]=1&ids[]=2', 'ids[0]=1&ids[1]=2'])
    expect(await send('query', schema, text)).toEqual({ ids: [1, 2] });
});

test('a name cannot reach a prototype, make a huge list or nest without end', async () => {
  const schema = object({ any: { type: 'object' }, ids: { type: 'array' } });
  const seen = await send(
    'query',
    schema,
    'any[__proto__][admin]=1&any[constructor][prototype][admin]=1&ids[4000000000]=1',
  );
  expect([Object.keys(seen.any), seen.any.admin, {}.admin, seen.ids]).toEqual([
    ['__proto__', 'constructor'],
    undefined,
    undefined,
    ['1'],
  ]);
  expect(await send('query', schema, `any${'[a]'.repeat(5000)}=1`)).toEqual(['any is nested too deep']);
});

test("a separator in Zod's or Valibot's metadata is used, as the spec says it is", async () => {
  const schemas = [
    z.object({ ids: z.array(z.int()).meta({ 'x-separator': ',' }).optional() }),
    v.object({ ids: v.pipe(v.array(v.number()), v.metadata({ 'x-separator': ',' })) }),
  ];
  for (const schema of schemas) expect(await send('query', schema, 'ids=1,2')).toEqual({ ids: [1, 2] });
});

test('files arrive under bracketed names, at any depth, bounded in bytes', async () => {
  const file = { type: 'string', format: 'binary', maxLength: 2 };
  const schema = object({ photos: { type: 'array', items: file }, user: object({ avatar: file }) });
  const { open, call } = testApp();
  open('POST /a', { body: { content: { [MULTIPART]: schema } } }, ({ body }) =>
    [...body.photos, body.user.avatar].map(({ name }) => name),
  );
  const post = async (content) =>
    (
      await call(
        'POST /a',
        await multipart(
          ['photos[]', new File(['a'], '1')],
          ['photos[]', new File(['b'], '2')],
          ['user[avatar]', new File([content], '3')],
        ),
      )
    ).json;
  expect(await post('ab')).toEqual(['1', '2', '3']);
  expect((await post('abc')).issues).toMatchObject([{ field: 'user.avatar' }]);
});

test('a part with a media type and no file name is a file or text, as its schema says', async () => {
  const { open, call } = testApp();
  const schema = object({
    sheet: { type: 'string', format: 'binary' },
    note: { type: 'string' },
    tags: { type: 'array', items: { type: 'string' } },
  });
  open('POST /a', { body: { content: { [MULTIPART]: schema } } }, ({ body }) => ({ ...body, sheet: body.sheet.size }));
  const part = (name, type, content) =>
    `--b\r\nContent-Disposition: form-data; name=${name}\r\nContent-Type: ${type}\r\n\r\n${content}\r\n`;
  const parts =
    part('sheet', 'text/csv', '\xff') +
    part('note', 'application/octet-stream', 'hi') +
    part('tags', 'application/json', '["a"]');
  const request = {
    headers: { 'content-type': `${MULTIPART}; boundary=b` },
    body: Buffer.from(`${parts}--b--`, 'latin1'),
  };
  expect((await call('POST /a', request)).json).toEqual({ sheet: 1, note: 'hi', tags: ['a'] });
});

test('a cookie schema coerces the cookies that it declares, and is not shown the others', async () => {
  const { open, call } = testApp();
  open(
    'GET /a',
    { cookies: z.strictObject({ visits: z.int(), theme: z.string().default('dark') }) },
    (ctx) => ctx.cookies,
  );
  const get = async (cookie) => (await call('GET /a', { headers: { cookie } })).json;
  expect(await get('_ga=x; visits=3')).toEqual({ _ga: 'x', visits: 3, theme: 'dark' });
  expect((await get('visits=x')).issues).toMatchObject([{ in: 'header', field: 'cookie.visits' }]);
});

test.each([
  ['by[owner]=kit', { by: { owner: 'kit' } }],
  ['by={"owner":"kit"}', { by: { owner: 'kit' } }],
  ['ids[]=1&ids[]=2', { ids: [1, 2] }],
  ['lines={"qty":1}', { lines: [{ qty: 1 }] }],
  ['id=42&ids=1', { id: '42', ids: '1' }],
])('an assertion sees the structure of %s, even with no Content-Type', async (body, expected) => {
  const { app, routes, call } = testApp();
  let judged;
  app.auth.addPolicy('looks', (policy) =>
    policy.requireAssertion((_user, ctx) => {
      judged = ctx.body;
      return true;
    }),
  );
  routes.mapPost('/a', { body: { content: { [FORM]: LIBRARIES.Zod } } }, () => {}).requireAuthorization('looks');
  expect((await call('POST /a', { body, claims: { sub: 'u' } })).status).toBe(204);
  expect(judged).toMatchObject(expected);
});

test.each(['query', 'form', 'upload'])(
  'a member in a spelling that is not read is refused, not lost, in a %s',
  async (place) => {
    expect(await send(place, LIBRARIES.Zod, 'lines[0].qty=2')).toEqual(['lines must be named as in name[0][member]']);
  },
);

describe.each(['http', 'alb'])('a query that is not UTF-8, from %s', (source) => {
  const Query = z.object({ town: z.string().optional(), tags: z.array(z.string()).optional() });

  test('is refused where its text would reach the handler', async () => {
    expect(await send('query', Query, 'town=Malm%F6', source)).toEqual(['town is not valid UTF-8']);
    expect(await send('query', Query, 'tags[]=%F6', source)).toEqual(['tags[] is not valid UTF-8']);
    expect(await send('query', object({}), 'other=%F6', source)).toEqual(['other is not valid UTF-8']);
  });

  test('does no harm in a parameter that the schema drops', async () => {
    expect(await send('query', z.object({ n: z.int() }), 'utm=%F6', source)).toEqual([expect.stringMatching(/^n /)]);
    expect(await send('query', Query, 'utm=%F6&town=100%%EF%BF%BD', source)).toEqual({ town: '100%\uFFFD' });
  });

  test('is refused with no schema too, once it is read', async () => {
    const { open, call } = testApp();
    open('GET /all', (ctx) => ctx.queryParameters);
    open('GET /one/{name}', (ctx) => ctx.queryAll(ctx.pathParameters.name));
    const statusOf = async (path) => (await call(`GET ${path}?a=1&b=%F6`, { source })).status;
    expect(await Promise.all(['/all', '/one/b', '/one/a'].map(statusOf))).toEqual([400, 400, 200]);
  });
});
