import { describe, expect, test } from 'vitest';
import {
  Command,
  ConflictError,
  ForbiddenError,
  HttpError,
  NotFoundError,
  Results,
  UnauthorizedError,
  ValidationError,
} from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

async function answerOf(factory, options) {
  const { open, call, logs } = testApp(options);
  open('GET /v1/a', factory);
  return Object.assign(await call('GET /v1/a'), { logs });
}

class Unsent extends Command {}

const JSON_TYPE = 'application/json';
const TEXT = 'text/plain; charset=utf-8';

test.each([
  [{ a: 1 }, 200, JSON_TYPE, '{"a":1}'],
  [null, 200, JSON_TYPE, 'null'],
  [false, 200, JSON_TYPE, 'false'],
  [0, 200, JSON_TYPE, '0'],
  ['', 200, TEXT, ''],
  [undefined, 204, undefined, ''],
  [new Uint8Array([104, 105, 33]).subarray(1), 200, 'application/octet-stream', 'i!'],
  [new Uint8Array([104]).buffer, 200, 'application/octet-stream', 'h'],
  [Results.ok(), 200, undefined, ''],
  [Results.accepted({}), 202, JSON_TYPE, '{}'],
  [Results.json('a', 201), 201, JSON_TYPE, '"a"'],
  [Results.text('a'), 200, TEXT, 'a'],
  [Results.status(304, 'dropped'), 304, undefined, ''],
  [Results.notFound('gone'), 404, JSON_TYPE, '{"error":"Resource not found","details":"gone"}'],
  [Results.unprocessableEntity({ own: true }), 422, JSON_TYPE, '{"own":true}'],
  [Results.stream(['a', Buffer.from('b')], 'text/csv'), 200, 'text/csv', 'ab'],
])('result %# answers %2$i', async (result, status, type, text) => {
  const answer = await answerOf(() => result);
  expect([answer.status, answer.headers['content-type'], answer.text]).toEqual([status, type, text]);
});

test('a location is encoded where it has to be, and only once', async () => {
  const location = async (result) => (await answerOf(() => result)).headers.location;
  expect(await location(Results.created({}, '/v1/é a?q=%20'))).toBe('/v1/%C3%A9%20a?q=%20');
  expect(await location(Results.redirect('/a\r\nSet-Cookie: b'))).toBe('/a%0D%0ASet-Cookie:%20b');
});

test('a result kept between requests is never changed', () => {
  const shared = Results.ok('a');
  shared.withHeader('a', 'b').withCookie('session', 'ann');
  expect([shared.headers, shared.cookies]).toEqual([{}, []]);
});

test('cookies carry their attributes, and their value stays a value', () => {
  const options = { domain: 'a.example', maxAge: 1.5, expires: new Date(0), httpOnly: true, sameSite: 'none' };
  expect(Results.ok().withCookie('a', 'b; Secure\n', options).cookies).toEqual([
    'a=b%3B%20Secure%0A; Max-Age=1; Domain=a.example; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT; HttpOnly; Secure; SameSite=None',
  ]);
});

test.each([
  ['a header value with a line break', () => Results.ok().withHeader('a', 'b\r\nc: d'), /control character/],
  ['a header name with a space', () => Results.ok().withHeader('a b', 'c'), /header name/],
  ['a cookie name with a semicolon', () => Results.ok().withCookie('a;', 'b'), /cookie name/],
  ['a cookie path with a semicolon', () => Results.ok().withCookie('a', 'b', { path: '/; Secure' }), /invalid Path/],
  ['a status out of range', () => Results.status(99), /not an HTTP status/],
  ['a BigInt', () => ({ a: 1n }), /BigInt/],
  ['a Map', () => new Map([['a', 1]]), /Cannot send a Map/],
  ['a nested Set', () => ({ rows: [{ tags: new Set(['a']) }] }), /a Set as JSON \(at rows.0.tags\)/],
  ['a Map behind toJSON', () => ({ a: { toJSON: () => ({ b: new Map() }) } }), /a Map as JSON \(at a.b\)/],
  ['a list of promises', () => [1].map(async (id) => id), /Promise .*await it/],
  // biome-ignore lint/suspicious/noThenProperty: a query builder's result looks like this
  ['a thenable', () => ({ row: { then() {} } }), /Promise/],
  ['a generator', () => ({ rows: [1].values() }), /Array Iterator/],
  ['a Set in Results.json', () => Results.json({ a: new Set() }), /a Set/],
  ['a Set in an event', () => Results.sse([{ data: { a: new Set() } }]), /a Set/],
  ['a spread result with a field added', () => ({ ...Results.ok({}), extra: 1 }), /"extra"/],
  ['a result inside a result', () => Results.ok(Results.notFound()), /holds another, a 404/],
  ['a command after other data', () => [1, new Unsent()], /Unsent that was never sent/],
  [
    'a Response that has been read',
    async () => {
      const read = new Response('a');
      await read.text();
      return read;
    },
    /has been read/,
  ],
  ['a proxy result with no status', () => Results.fromProxy({ body: 'a' }), /needs a statusCode/],
  ['a proxy result whose body is an object', () => Results.fromProxy({ statusCode: 200, body: {} }), /text/],
  ['a web Response as a body', () => Results.ok(new Response('a')), /Cannot send a Response/],
  ['a command class in place of a command', () => class {}, /Cannot send a function/],
  ['an object as a type with no codec', () => Results.ok({}).withHeader('content-type', 'text/xml'), /add a codec/],
  ['an error as a body', () => Results.ok(new Error('held')), /held/],
  [
    'an error as the details of a 500',
    () => Results.internalServerError(Object.assign(new Error('why'), { secret: 1 })),
    /why/,
  ],
  ['a command as a body', () => Results.created(new Unsent()), /Unsent that was never sent/],
  ['a list of commands', () => [new Unsent()], /Unsent that was never sent/],
  ['an error that was returned', () => new Error('returned'), /returned/],
])('%s is a 500 whose cause is logged', async (_, factory, cause) => {
  const { status, json, logs } = await answerOf(factory);
  expect([status, json]).toEqual([500, { error: 'Internal server error', details: 'An unexpected error occurred' }]);
  expect(logs).toMatchObject([{ level: 'error', errorMessage: expect.stringMatching(cause) }]);
});

describe.each([
  [new ValidationError('why'), 400, 'Validation failed', 'Bad Request'],
  [new UnauthorizedError('why'), 401, 'Unauthorized', 'Unauthorized'],
  [new ForbiddenError('why'), 403, 'Forbidden', 'Forbidden'],
  [new NotFoundError('why'), 404, 'Resource not found', 'Not Found'],
  [new ConflictError('why'), 409, 'Conflict', 'Conflict'],
  [new HttpError(429, 'why'), 429, 'Too Many Requests', 'Too Many Requests'],
])('%s', (error, status, title, phrase) => {
  const thrower = () => Promise.reject(error);

  test(`answers ${status}, and is not logged`, async () => {
    expect(await answerOf(thrower)).toMatchObject({ status, json: { error: title, details: 'why' }, logs: [] });
  });

  test('can be a problem document', async () => {
    const { headers, json } = await answerOf(thrower, { errors: 'problem' });
    expect(headers['content-type']).toBe('application/problem+json');
    expect(json).toEqual({ type: 'about:blank', title: phrase, status, detail: 'why' });
  });
});

test("an error's headers are sent, and a foreign error's status is not trusted", async () => {
  const limited = await answerOf(() => Promise.reject(new HttpError(429, 'slow', { headers: { 'Retry-After': '3' } })));
  const foreign = await answerOf(() => Promise.reject(Object.assign(new Error('hunter2'), { status: 404 })));
  expect([limited.headers['retry-after'], foreign.status, foreign.text.includes('hunter2')]).toEqual(['3', 500, false]);
});

test('server-sent events keep line breaks inside their data', async () => {
  const events = [{ event: 'tick', id: 1, data: { a: 1 } }, { data: 'one\r\n\nevent: two' }, { comment: 'alive' }];
  expect(await answerOf(() => Results.sse(events))).toMatchObject({
    headers: { 'content-type': 'text/event-stream', 'cache-control': 'no-cache' },
    text: 'event: tick\nid: 1\ndata: {"a":1}\n\ndata: one\ndata: \ndata: event: two\n\n: alive\n\n',
  });
  expect((await answerOf(() => Results.sse([{ event: 'a\ndata: b' }]))).status).toBe(500);
});

test('a result that is thrown is the answer', async () => {
  expect((await answerOf(() => Promise.reject(Results.notFound()))).status).toBe(404);
});
