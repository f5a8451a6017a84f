import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { SOURCES, testApp } from '../../support/gateway.js';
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

describe('charsets', () => {
  const FORM = 'application/x-www-form-urlencoded';
  const NOT_TEXT = '400 The body is not valid text in its charset';
  const latin1 = (text) => Buffer.from(text, 'latin1');
  const little = (text) => Buffer.from(text, 'utf16le');
  const big = (text) => little(text).swap16();

  test.each([
    ['text/csv', latin1('Göteborg'), NOT_TEXT],
    [undefined, latin1('Göteborg'), NOT_TEXT],
    ['text/plain; charset=windows-1252', latin1('5\x80'), '5€'],
    ['text/plain; charset=shift_jis', latin1('\x83'), NOT_TEXT],
    ['text/plain; charset=utf-16', little('\uFEFFé€'), 'é€'],
    ['text/plain; charset=utf-16', big('\uFEFFé€'), 'é€'],
    ['text/plain; charset=utf-16', big('a€'), 'a€'],
    ['text/plain; charset=utf-16be', big('€'), '€'],
    ['application/json', big('\uFEFF{"a":"é"}'), { a: 'é' }],
    ['application/json; charset=utf-16le', little('{"a":1}').toString(), { a: 1 }],
    ['text/plain; charset=iso-8859-1', 'é', 'é'],
    [
      'text/plain; charset=iso-8859-1',
      latin1('é').toString(),
      '400 The body was not delivered in its charset; send UTF-8',
    ],
    ['text/csv', '\uFEFFsku', 'sku'],
    [undefined, '\uFEFF{"a":1}', { a: 1 }],
    [FORM, '\uFEFFa=%C3%A9é&b=100%&c=%EF%BF%BD&=&d', { a: 'éé', b: '100%', c: '\uFFFD', '': '', d: '' }],
    [FORM, 'a=%F6', NOT_TEXT],
    [`${FORM}; charset=US-ASCII`, 'a=%C3%A9', { a: 'é' }],
    [`${FORM}; charset=ISO-8859-1`, 'a=%F6%2B+&b=%FF%FEa', { a: 'ö+ ', b: 'ÿþa' }],
    [`${FORM}; charset=ISO-8859-1`, latin1('a=ö%F6'), { a: 'öö' }],
    [`${FORM}; charset=Shift_JIS`, 'a=%83e', { a: 'テ' }],
    [`${FORM}; charset=utf-16`, 'a=b', '415 A form cannot be in UTF-16'],
    [FORM, '_charset_=windows-1252&a=%80', { _charset_: 'windows-1252', a: '€' }],
  ])('%s %j is read as %j', async (type, body, expected) => {
    expect(await read(as(type, body))).toEqual(expected);
  });

  test('a codec gets text without its byte order mark, and bytes that are no text only if it takes bytes', async () => {
    const codecs = { 'text/csv': { decode: (text) => text }, 'application/cbor': { decode: (_, bytes) => [...bytes] } };
    const post = (type, body) => read(as(type, body), { codecs });
    expect(await post('text/csv', '\uFEFFsku')).toBe('sku');
    expect([await post('text/csv', latin1('\xff')), await post('application/cbor', latin1('\xff'))]).toEqual([
      NOT_TEXT,
      [255],
    ]);
  });
});

describe('Content-Encoding', () => {
  const json = '{"a":"é"}';
  const coded = (coding, body) => ({
    headers: { 'content-type': 'application/json', 'content-encoding': coding },
    body,
  });

  test.each([
    ['gzip', gzipSync(json), { a: 'é' }],
    ['identity, X-GZIP', gzipSync(json), { a: 'é' }],
    ['deflate', deflateSync(json), { a: 'é' }],
    ['deflate', deflateRawSync(json), { a: 'é' }],
    ['br', brotliCompressSync(json), { a: 'é' }],
    ['gzip', gzipSync(''), undefined],
    ['gzip', json, { a: 'é' }],
    ['deflate', json, { a: 'é' }],
    ['UTF-8', json, { a: 'é' }],
    ['gzip', gzipSync(json).subarray(0, 20), '400 The body is not valid gzip'],
    ['gzip', gzipSync(json).toString(), '400 The body is not valid gzip'],
    ['zstd', json, '415 The Content-Encoding must be one of gzip, deflate and br'],
    ['gzip, gzip', gzipSync(gzipSync(json)), '415 The Content-Encoding must be one of gzip, deflate and br'],
  ])('%s is undone, or refused (%#)', async (coding, body, expected) => {
    expect(await read(coded(coding, body))).toEqual(expected);
  });

  test.each(SOURCES)('is undone for %s', async (source) => {
    expect(await read({ ...coded('gzip', gzipSync(json)), source })).toEqual({ a: 'é' });
  });

  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ])('%s may inflate to the body limit and no further', async (coding, compress) => {
    const post = (size) => read(coded(coding, compress('1'.padEnd(size))), { limits: { bodyBytes: 1000 } });
    expect([await post(1000), await post(1001)]).toEqual([1, '413 The body is larger than 1000 bytes']);
  });

  test('ctx.bytes stays as it was sent', async () => {
    const { open, call } = testApp();
    open('POST /v1/a', ({ bytes, text }) => [bytes.equals(gzipSync(json)), text]);
    expect((await call('POST /v1/a', coded('gzip', gzipSync(json)))).json).toEqual([true, json]);
  });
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

  const readParts = (...parts) =>
    read(as('multipart/form-data; boundary=b', Buffer.from(`${parts.join('')}--b--`, 'latin1')));

  test("a part's headers may take 16 KiB and no more", async () => {
    const padded = (size) => part(`${named}\r\nX-Padding: `.padEnd(size, 'x'));
    expect(await readParts(padded(16 * 1024))).toEqual({ a: 'x' });
    expect(await readParts(padded(16 * 1024 + 1))).toMatch(/^400 .*headers/);
  });

  const encoded = (encoding, content) => part(`${named}\r\nContent-Transfer-Encoding: ${encoding}`, content);

  test.each([
    ['BASE64', 'bWVu\r\nw7w=\r\n', 'menü'],
    ['quoted-printable', 'me=\r\nn=C3=BC =3D41\r\nb=', 'menü =41\r\nb'],
    ['8bit', '=41', '=41'],
    ['binary', 'YQ==', 'YQ=='],
  ])('a part sent as %s is decoded', async (encoding, content, a) => {
    expect(await readParts(encoded(encoding, content))).toEqual({ a });
  });

  test.each([
    ['base64', 'YW*Jj'],
    ['base64', 'YQ==YQ=='],
    ['base64', 'YWJjZ'],
    ['quoted-printable', 'a=zz'],
    ['x-uuencode', 'a'],
  ])('a part that cannot be decoded is refused: %s %s', async (encoding, content) => {
    expect(await readParts(encoded(encoding, content))).toMatch(/^400 .*Content-Transfer-Encoding/);
  });

  test("a field is read in its own charset, or else in the form's", async () => {
    const typed = (type, content) => part(`${named}\r\nContent-Type: ${type}`, content);
    const charset = part('Content-Disposition: form-data; name=_charset_', 'windows-1252');
    expect(
      await readParts(typed('text/plain; charset=iso-8859-2', '\xb3'), typed('application/json', '\xef\xbb\xbf{}')),
    ).toEqual({ a: ['ł', '{}'] });
    expect((await readParts(part(named, '\x80'), charset)).a).toBe('€');
    expect(await readParts(typed('text/plain', '\xff'))).toMatch(/^400 .*charset/);
  });

  test.each([
    [`filename="a"; filename*=UTF-8''%E2%82%AC%22.pdf`, '€".pdf'],
    [`filename*=iso-8859-1'de'..%2Fmen%FC.pdf`, 'menü.pdf'],
    ['filename="men\xfc.pdf"', 'menü.pdf'],
    ['filename="a.pdf"; filename*=broken', 'a.pdf'],
  ])('%s names the file %s', async (parameters, name) => {
    expect((await readParts(part(`${named}; ${parameters}`))).a.name).toBe(name);
  });

  test.each([
    ['\r\nContent-Type: image/png', 'png'],
    ['\r\nContent-Type: application/x-house', '\0\xff'],
    ['', '\0\xff'],
  ])('a binary part with no file name is a File (%#)', async (header, content) => {
    const { a } = await readParts(part(named + header, content));
    expect(Buffer.from(await a.arrayBuffer()).toString('latin1')).toBe(content);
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
