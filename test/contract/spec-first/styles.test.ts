import { describe, expect, test } from 'vitest';
import { schemasFrom } from '../../../src/contract/index.js';
import { findOperation } from '../../../src/contract/spec-first/find-operation.js';
import { requestSchemas } from '../../../src/contract/spec-first/request-schemas.js';
import { SpecNode } from '../../../src/spec/document/spec-node.js';
import { testApp } from '../../support/gateway.js';
import { multipart } from '../../support/multipart.js';

const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';
const text = { type: 'string' };
const integer = { type: 'integer' };
const list = (items) => ({ type: 'array', items });
const object = (properties, more) => ({ type: 'object', properties, ...more });
const asJson = (schema) => ({ content: { 'application/json': { schema } } });

const decoded = (spec) => requestSchemas(findOperation(new SpecNode(spec), 'a'));
const asSent = (spec) => schemasFrom(spec, 'a');

/** Gives what the handler saw, or else the fields at fault. */
function routeFor(operation, { form = decoded, openapi = '3.1.1', components } = {}) {
  const template = operation.parameters?.some((parameter) => parameter.in === 'path') ? '/a/{color}' : '/a';
  const { open, call } = testApp();
  let seen;
  const schemas = form({ openapi, components, paths: { [template]: { post: { operationId: 'a', ...operation } } } });
  open(`POST ${template}`, JSON.parse(JSON.stringify(schemas)), (ctx) => {
    const { cookie: _, ...header } = ctx.headers;
    seen = { path: ctx.pathParameters, query: ctx.queryParameters, header, cookie: ctx.cookies, body: ctx.body };
  });
  return async (rest, request) => {
    const answer = await call(`POST /a${rest}`, request);
    return answer.status === 204 ? seen : { refused: answer.json.issues.map(({ field }) => field) };
  };
}

async function sendParameter(parameter, sent, options) {
  const place = parameter.in;
  const post = routeFor({ parameters: [{ name: 'color', required: true, ...parameter }] }, options);
  const rest = { path: `/${sent}`, query: `?${sent}` }[place] ?? '';
  const answer = await post(rest, { headers: { header: { color: sent }, cookie: { cookie: sent } }[place] });
  return answer.refused ? answer : { ...answer[place] };
}

const Color = { enum: ['blue', 'black', 'brown'] };
const RGB = { R: 100, G: 200, B: 150 };
const Rgb = object({ R: integer, G: integer, B: integer }, { required: ['R', 'G', 'B'] });
const COLUMNS = [
  ['string', Color, 'blue'],
  ['array', list(Color), ['blue', 'black', 'brown']],
  ['object', Rgb, RGB],
];

/** "Style Examples" in OpenAPI 3.1.1. */
const TABLE = [
  [['path'], 'matrix', false, ';color=blue', ';color=blue,black,brown', ';color=R,100,G,200,B,150'],
  [['path'], 'matrix', true, ';color=blue', ';color=blue;color=black;color=brown', ';R=100;G=200;B=150'],
  [['path'], 'label', false, '.blue', '.blue,black,brown', '.R,100,G,200,B,150'],
  [['path'], 'label', true, '.blue', '.blue.black.brown', '.R=100.G=200.B=150'],
  [['path', 'header'], 'simple', false, 'blue', 'blue,black,brown', 'R,100,G,200,B,150'],
  [['path', 'header'], 'simple', true, 'blue', 'blue,black,brown', 'R=100,G=200,B=150'],
  [['query', 'cookie'], 'form', false, 'color=blue', 'color=blue,black,brown', 'color=R,100,G,200,B,150'],
  [['query', 'cookie'], 'form', true, 'color=blue', 'color=blue&color=black&color=brown', 'R=100&G=200&B=150'],
  [['query'], 'spaceDelimited', false, '', 'color=blue%20black%20brown', 'color=R%20100%20G%20200%20B%20150'],
  [['query'], 'pipeDelimited', false, '', 'color=blue%7Cblack%7Cbrown', 'color=R%7C100%7CG%7C200%7CB%7C150'],
  [['query'], 'deepObject', true, '', '', 'color%5BR%5D=100&color%5BG%5D=200&color%5BB%5D=150'],
];

const STYLE_CELLS = TABLE.flatMap(([places, style, explode, ...texts]) =>
  places.flatMap((place) =>
    COLUMNS.map(([type, schema, value], column) => ({
      label: `${place}, ${style}, explode ${explode}, ${type}`,
      parameter: { in: place, style, explode, schema },
      sent: texts[column],
      value,
    })).filter(({ sent }) => sent),
  ),
);

const CONTENT_CELLS = ['path', 'query', 'header', 'cookie'].map((place) => {
  const json = place === 'header' ? JSON.stringify(RGB) : encodeURIComponent(JSON.stringify(RGB));
  const sent = place === 'query' || place === 'cookie' ? `color=${json}` : json;
  return { label: `${place}, content`, parameter: { in: place, ...asJson(Rgb) }, sent, value: RGB };
});

const CELLS = [...STYLE_CELLS, ...CONTENT_CELLS];

test('the table has 45 cells', () => expect(CELLS).toHaveLength(45));

describe.each(CELLS)('$label', ({ parameter, sent, value }) => {
  test('is decoded', async () => {
    expect((await sendParameter(parameter, sent)).color).toEqual(value);
    expect(await sendParameter(parameter, sent, { form: asSent })).not.toHaveProperty('refused');
  });

  test('is refused with a wrong value', async () => {
    const wrong = sent.includes('brown') ? sent.replace('brown', 'pink') : sent.replace(/blue|150/, 'true');
    for (const form of [decoded, asSent]) {
      expect(await sendParameter(parameter, wrong, { form })).toHaveProperty('refused');
    }
  });
});

const deep = (schema, more) => ({ in: 'query', style: 'deepObject', schema, ...more });
const Counts = { type: 'object', additionalProperties: integer };
const Closed = object({ a: integer }, { additionalProperties: false });
const Nested = object({ price: object({ max: integer }), tags: list(text) });
const Either = { anyOf: [object({ after: integer }), integer] };

test.each([
  [deep(Counts), 'color[a]=1&color[0]=2', { a: 1, 0: 2 }, 'color[a]=x'],
  [deep(Closed), 'color[a]=1&other=x', { a: 1 }, 'color[b]=1'],
  [deep(Nested), 'color[price][max]=5&color[tags][]=a', { price: { max: 5 }, tags: ['a'] }, 'color[price][max]=x'],
  [deep(object({ a: integer })), 'color[a]=1', { a: 1 }, ''],
  [deep(object({ a: integer })), 'color[a]=1', { a: 1 }, 'color={"a":1}'],
  [deep(Either), 'color=5', 5, 'color=x'],
  [deep(Either), 'color[after]=5', { after: 5 }, 'color=5&color[after]=5'],
  [
    deep({ type: 'object', patternProperties: { '^n': integer, '^s': text } }),
    'color[n]=1&color[s]=1',
    { n: 1, s: '1' },
    'color[n]=x',
  ],
  [{ in: 'query', schema: Counts }, 'a=1&b=2', { a: 1, b: 2 }, 'a=x'],
  [{ in: 'query', schema: object({ a: integer }) }, 'other=x', {}, 'a=x'],
  [{ in: 'query', schema: object({ color: integer }) }, 'color=1', { color: 1 }, 'color=x'],
  [{ in: 'query', explode: false, schema: Counts }, 'color=a,1', { a: 1 }, 'color=a,1,b'],
  [{ in: 'query', explode: false, schema: list(integer) }, 'color=', [], 'color=,'],
  [{ in: 'query', ...asJson(list(text)) }, 'color=["a,b"]', ['a,b'], 'color=a'],
  [{ in: 'query', ...asJson(integer) }, 'color=1', 1, 'color="1"'],
  [{ in: 'query', ...asJson(object({ a: integer })) }, 'color={"a":1}', { a: 1 }, 'color={"a":9007199254740993}'],
  [{ in: 'query', content: { 'text/plain': { schema: { ...text, maxLength: 1 } } } }, 'color=a', 'a', 'color=ab'],
  [{ in: 'path', style: 'label', schema: { type: 'number' } }, '.1.5', 1.5, '1.5'],
  [{ in: 'path', style: 'label', schema: list(Color) }, '.blue.black', ['blue', 'black'], '.blue.pink'],
  [
    { in: 'path', style: 'label', explode: true, schema: object({ a: { type: 'number' } }) },
    '.a=1.5',
    { a: 1.5 },
    '.a',
  ],
  [{ in: 'path', style: 'matrix', schema: text }, ';color', '', ';other=a'],
  [{ in: 'path', style: 'matrix', explode: true, schema: list(integer) }, ';color=1', [1], ';color=1;other=2'],
  [{ in: 'path', style: 'matrix', explode: true, schema: Counts }, ';color=1', { color: 1 }, ';a=x'],
  [{ in: 'cookie', schema: text }, 'color=a&b=c; color=second', 'a&b=c', 'other=a'],
  [{ in: 'cookie', schema: list(integer) }, 'color=1; color=2', [1, 2], 'color=1; color=x'],
  [{ in: 'cookie', schema: Rgb }, 'R=100; _ga=x; G=200; B=150', RGB, 'R=100'],
  [{ in: 'cookie', schema: Counts }, 'a=1&b=2', { a: 1, b: 2 }, 'a=1; b=x'],
])('%j reads %s as %j, and refuses %j', async (parameter, good, value, bad) => {
  expect((await sendParameter(parameter, good)).color).toEqual(value);
  expect(await sendParameter(parameter, good, { form: asSent })).not.toHaveProperty('refused');
  for (const form of [decoded, asSent]) expect(await sendParameter(parameter, bad, { form })).toHaveProperty('refused');
});

test("an exploded map takes neither another parameter nor the spec's API key", async () => {
  const components = { securitySchemes: { key: { type: 'apiKey', in: 'query', name: 'key' } } };
  const parameters = [
    { name: 'counts', in: 'query', schema: Counts },
    { name: 'q', in: 'query', schema: text },
  ];
  const { query } = await routeFor({ parameters }, { components })('?a=1&q=x&key=secret');
  expect(query).toEqual({ counts: { a: 1 }, q: 'x', key: 'secret' });
});

test('allowEmptyValue makes an empty value count as none', async () => {
  const parameter = { in: 'query', required: false, schema: integer };
  expect(await sendParameter({ ...parameter, allowEmptyValue: true }, 'color=')).toEqual({});
  expect(await sendParameter(parameter, 'color=')).toEqual({ refused: ['color'] });
});

test("a cookie's fault is one of the Cookie header", async () => {
  expect(await sendParameter({ in: 'cookie', schema: integer }, 'color=x')).toEqual({ refused: ['cookie.color'] });
});

test.each([
  [
    deep(object({ a: integer, b: { ...integer, default: 7 } })),
    'color[a]=1&color[c]=2',
    { 'color[a]': 1, 'color[b]': 7, 'color[c]': '2' },
  ],
  [deep(object({ b: { ...integer, default: 7 } }), { required: false }), '', { 'color[b]': 7 }],
  [deep(Nested), 'color[price][max]=5&color[tags]=a', { 'color[price][max]': '5', 'color[tags]': ['a'] }],
  [deep(Either), 'color=5', { color: '5' }],
  [{ in: 'query', schema: Rgb }, 'R=100&G=200&B=150', RGB],
  [{ in: 'query', schema: Counts }, 'a=1', { a: '1' }],
  [{ in: 'query', explode: false, schema: Counts }, 'color=a,1', { color: 'a,1' }],
  [{ in: 'query', ...asJson(Counts) }, 'color={"a":1}', { color: '{"a":1}' }],
  [{ in: 'path', style: 'label', schema: integer }, '.7', { color: '.7' }],
  [{ in: 'header', schema: Counts }, 'a,1', { color: 'a,1' }],
  [{ in: 'cookie', schema: integer }, 'color=7', { color: '7' }],
])('schemasFrom hands %j over as it was sent', async (parameter, sent, seen) => {
  expect(await sendParameter(parameter, sent, { form: asSent })).toEqual(seen);
});

describe("a body's encoding", () => {
  const bodyRoute = (type, schema, encoding, options) =>
    routeFor(
      { requestBody: { content: { [type]: { schema: object({ color: schema }), encoding: { color: encoding } } } } },
      options,
    );
  const formCells = STYLE_CELLS.filter(({ parameter }) => parameter.in === 'query');

  test.each(formCells)(
    'reads a form as the table says: $label',
    async ({ parameter: { schema, style, explode }, sent, value }) => {
      const post = (body) =>
        bodyRoute(FORM, schema, { style, explode })('', { body, headers: { 'content-type': FORM } });
      expect((await post(sent)).body).toEqual({ color: value });
      expect(await post(sent.replace(/blue|150/, 'true'))).toHaveProperty('refused');
    },
  );

  test('gives a multipart field a style from 3.1 on', async () => {
    const request = await multipart(['color', 'a,b']);
    const read = async (openapi) =>
      (await bodyRoute(MULTIPART, list(text), { explode: false }, { openapi })('', request)).body;
    expect([await read('3.1.0'), await read('3.0.3')]).toEqual([{ color: ['a', 'b'] }, { color: ['a,b'] }]);
  });

  test('limits the media type of each file', async () => {
    const post = bodyRoute(MULTIPART, list({ ...text, format: 'binary' }), { contentType: 'application/pdf, image/*' });
    const send = async (...types) =>
      post('', await multipart(...types.map((type) => ['color', new Blob(['x'], { type })])));
    expect((await send('image/png', 'application/pdf')).body.color).toHaveLength(2);
    expect(await send('image/png', 'text/html')).toEqual({ refused: ['color.1'] });
  });

  test.each([
    ['\r\nx-rate: 1', { body: { color: 'a' } }],
    ['\r\nX-Rate: 1\r\nX-Tone: warm', { body: { color: 'a' } }],
    ['', { refused: ['color'] }],
    ['\r\nX-Rate: fast', { refused: ['color'] }],
    ['\r\nX-Rate: 1\r\nX-Tone: loud', { refused: ['color'] }],
  ])('checks the headers of a part: %j', async (header, expected) => {
    const headers = {
      'X-Rate': { required: true, schema: integer },
      'X-Tone': { schema: { $ref: '#/components/schemas/Tone' } },
    };
    const post = bodyRoute(MULTIPART, text, { headers }, { components: { schemas: { Tone: { enum: ['warm'] } } } });
    const answer = await post('', {
      headers: { 'content-type': `${MULTIPART}; boundary=b` },
      body: `--b\r\nContent-Disposition: form-data; name=color${header}\r\n\r\na\r\n--b--`,
    });
    expect(answer).toMatchObject(expected);
  });

  test('reads a JSON field, though schemasFrom leaves a string its quotes', async () => {
    const read = async (form) =>
      (await bodyRoute(FORM, text, { contentType: 'application/json' }, { form })('', { body: 'color="a"' })).body;
    expect([await read(decoded), await read(asSent)]).toEqual([{ color: 'a' }, { color: '"a"' }]);
  });

  test('a file known by its media type is text or a File, as that type is', async () => {
    const send = async (contentMediaType) =>
      (
        await bodyRoute(
          MULTIPART,
          { ...text, contentMediaType },
          {},
        )('', await multipart(['color', new File(['a,b'], 'a')]))
      ).body.color;
    expect([await send('text/csv'), await send('application/vnd.ms-excel')]).toEqual(['a,b', expect.any(File)]);
  });
});

describe("a parameter's content that is not JSON", () => {
  const typed = (type) => ({
    parameters: [{ name: 'by', in: 'query', content: { [type]: { schema: object({ kg: integer }) } } }],
  });

  test('is decoded and checked if it is a form', async () => {
    const post = routeFor(typed(FORM));
    expect((await post('?by=kg%3D3')).query).toEqual({ by: { kg: 3 } });
    expect(await post('?by=kg%3Dheavy')).toEqual({ refused: ['by.kg'] });
  });

  test('is otherwise left as text by schemasFrom', async () => {
    const post = routeFor(typed('application/xml'), { form: asSent });
    expect((await post('?by=%3Ckg/%3E')).query).toEqual({ by: '<kg/>' });
  });
});

test('a member of an exploded object is refused if it is not UTF-8', async () => {
  const post = routeFor({ parameters: [{ name: 'by', in: 'query', schema: object({ town: text }) }] });
  expect(await post('?town=Malm%F6')).toEqual({ refused: ['town'] });
});
