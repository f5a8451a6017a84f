import { describe, expect, test } from 'vitest';
import { testApp } from '../../support/gateway.js';
import { multipart } from '../../support/multipart.js';

async function read(request, options) {
  const { open, call } = testApp(options);
  let body;
  open('POST /v1/a', (ctx) => {
    ({ body } = ctx);
  });
  const answer = await call('POST /v1/a', request);
  return answer.status === 204 ? body : `${answer.status} ${answer.json.details}`;
}

const as = (type, body) => ({ headers: type ? { 'Content-Type': type } : {}, body });
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

test.each([
  ['Application/JSON; charset=UTF-8', '{"a":1}', { a: 1 }],
  ['application/merge-patch+json', Buffer.from('\uFEFF{"a":"é"}'), { a: 'é' }],
  ['application/json', '', undefined],
  ['application/json', '{"password":hunter2}', '400 The body is not valid JSON'],
  ['application/json', Buffer.from('"é"', 'latin1'), '400 The body is not valid text in its charset'],
  ['application/x-www-form-urlencoded', '?a=1+2&b=x&b=y', { '?a': '1 2', b: ['x', 'y'] }],
  ['text/plain', '{"a":1}', '{"a":1}'],
  ['text/plain; charset="iso-8859-1"', Buffer.from('é', 'latin1'), 'é'],
  ['text/plain; charset=klingon', Buffer.from('a'), '415 The charset of the body is not supported'],
  ['image/png', Buffer.from([0, 255]), Buffer.from([0, 255])],
  [undefined, '{"a":1}', { a: 1 }],
  [undefined, 'plain', 'plain'],
])('%s %j is read as %j', async (type, body, expected) => {
  expect(await read(as(type, body))).toEqual(expected);
});

test('a body that is never read is never parsed', async () => {
  const { open, call } = testApp();
  open('POST /v1/a', (ctx) => ctx.text);
  expect((await call('POST /v1/a', as('application/json', '{'))).text).toBe('{');
});

describe('multipart', () => {
  test('gives fields as text and files with their bytes, without their folders', async () => {
    const bytes = Buffer.from('\r\n--\0\xff\r\n', 'latin1');
    const file = new File([bytes], '../é "x".png', { type: 'image/png' });
    const { title, tag, photo } = await read(
      await multipart(['title', 'λ'], ['tag', 'a'], ['tag', ''], ['photo', file]),
    );
    expect([title, tag, photo.name, photo.type]).toEqual(['λ', ['a', ''], 'é "x".png', 'image/png']);
    expect(Buffer.from(await photo.arrayBuffer())).toEqual(bytes);
  });

  const part = (headers, content = 'x') => `--b\r\n${headers}\r\n\r\n${content}\r\n`;
  const named = 'Content-Disposition: form-data; name=a';

  test.each([
    [`preamble\r\n${part(named, 'x\r\n--bb')}--b--epilogue`, { a: 'x\r\n--bb' }],
    [`${part(`${named}; filename=""`, '')}--b--`, {}],
    [`${part('Content-Disposition: form-data; name="a\\"')}--b--`, { 'a\\': 'x' }],
    [`${part('Content-Disposition: form-data; name="a\\"b"')}--b--`, { 'a"b': 'x' }],
    [`${part('Content-Disposition: form-data; name="a\u2028b"')}--b--`, { 'a\u2028b': 'x' }],
    [part(named), '400 The body is multipart, but ends before its closing boundary'],
    [`${part('Content-Type: text/plain')}--b--`, '400 The body has a part with no name'],
    [`${part(named).repeat(3)}--b--`, '400 The body has more than 2 fields'],
  ])('reads %j', async (body, expected) => {
    expect(await read(as('multipart/form-data; boundary="b"', body), { limits: { formFields: 2 } })).toEqual(expected);
  });

  test('needs a boundary', async () => {
    expect(await read(as('multipart/form-data', 'x'))).toMatch(/^400 .*boundary/);
  });
});

describe('limits', () => {
  test('the body limit counts real bytes, whatever Content-Length says', async () => {
    const limits = { bodyBytes: 4 };
    const headers = { 'content-type': 'text/plain', 'content-length': '1' };
    expect(await read({ headers, body: Buffer.from('λλ') }, { limits })).toBe('λλ');
    expect(await read({ headers, body: 'λλa' }, { limits })).toBe('413 The body is larger than 4 bytes');
  });

  test('JSON may be as deep as the limit, and brackets in strings do not count', async () => {
    const limits = { jsonDepth: 3 };
    expect(await read(as('application/json', '[[["\\"[[[["]]]'), { limits })).toEqual([[['"[[[[']]]);
    expect(await read(as('application/json', nested(4)), { limits })).toMatch(/^400 .*3 levels/);
    expect(await read(as(undefined, nested(4)), { limits })).toMatch(/^400 .*3 levels/);
  });

  test('a form may have as many fields as the limit', async () => {
    const post = (body) => read(as('application/x-www-form-urlencoded', body), { limits: { formFields: 2 } });
    expect([await post('a&&b&'), await post('a&a&a')]).toEqual([
      { a: '', b: '' },
      '400 The body has more than 2 fields',
    ]);
  });

  test('a path may be as long as the limit', async () => {
    const { open, call } = testApp({ limits: { pathLength: 6 } });
    open('GET /v1/{id}', () => 1);
    expect([(await call('GET /v1/ab')).status, (await call('GET /v1/abc')).status]).toEqual([200, 414]);
  });

  test('a misspelt or negative limit fails at start-up', () => {
    expect(() => testApp({ limits: { bodySize: 1 } })).toThrow(/unknown option "bodySize".*bodyBytes/);
    expect(() => testApp({ limits: { bodyBytes: '1mb' } })).toThrow(/limits.bodyBytes/);
  });
});
