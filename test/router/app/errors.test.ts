import { describe, expect, test } from 'vitest';
import {
  ConflictError,
  HttpError,
  NotFoundError,
  Results,
  UnauthorizedError,
  ValidationError,
} from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

const throwing = (error) => () => Promise.reject(error);

describe('a format of your own', () => {
  class OutOfStock extends ConflictError {
    code = 'stock';
  }
  const body = ({ status, message, issues, error }) => ({
    status,
    message,
    field: issues?.[0].field,
    code: error.code,
  });
  const errors = { body, mediaType: 'application/vnd.fault+json', validationStatus: 422 };
  const { routes, open, call } = testApp({ errors, challenge: 'Token', limits: { bodyBytes: 20 } });
  routes.mapGet('/closed', () => 1);
  open('POST /valid', { body: { type: 'object', required: ['kg'] } }, () => 1);
  open('GET /invalid', throwing(new ValidationError('why')));
  open('GET /bad', () => Results.badRequest('why'));
  open('GET /missing', () => Results.notFound('why'));
  open('GET /stock', throwing(new OutOfStock()));
  open('GET /broken', throwing(new Error('secret')));
  open('GET /unsendable', () => new Set());

  test.each([
    ['GET /closed', {}, { status: 401 }, { 'www-authenticate': 'Token' }],
    ['PUT /closed', {}, { status: 405 }, { allow: 'GET, HEAD' }],
    ['GET /nowhere', {}, { status: 404 }, {}],
    ['GET /%zz', { source: 'rest' }, { status: 400 }, {}],
    ['POST /valid', { json: {} }, { status: 422, field: 'kg' }, {}],
    ['POST /valid', { json: 'x'.repeat(30) }, { status: 413 }, {}],
    ['GET /invalid', {}, { status: 422, message: 'why' }, {}],
    ['GET /bad', {}, { status: 400, message: 'why' }, {}],
    ['GET /missing', {}, { status: 404, message: 'why' }, {}],
    ['GET /stock', {}, { status: 409, code: 'stock' }, {}],
    ['GET /broken', {}, { status: 500, message: 'An unexpected error occurred' }, {}],
    ['GET /unsendable', {}, { status: 500 }, {}],
  ])('serves %s %j', async (line, request, json, headers) => {
    const expected = { status: json.status, json, headers: { 'content-type': errors.mediaType, ...headers } };
    expect(await call(line, request)).toMatchObject(expected);
  });
});

test.each([
  ['throws', () => JSON.parse('{')],
  ['is asynchronous', async () => ({})],
  ['returns nothing', () => {}],
])('a format that %s ends as a plain 500, and is named in the log', async (_, body) => {
  const { call, logs } = testApp({ errors: { body } });
  expect(await call('GET /nowhere')).toMatchObject({ status: 500, text: 'Internal server error' });
  expect(logs).toMatchObject([{ errorMessage: expect.stringMatching(/errors option failed for a 404/) }]);
});

describe('what onError returns', () => {
  const slow = new HttpError(429, 'Slow', { headers: { 'Retry-After': '30', 'X-Limit': '5' } });
  const stale = new UnauthorizedError('Stale', { headers: { 'WWW-Authenticate': 'Basic', 'Set-Cookie': 'a=' } });
  const reword = ({ status }) => Results.status(status, { fault: true });

  async function answerTo(error, hook) {
    const { onError, open, call } = testApp();
    onError(hook);
    open('GET /a', throwing(error));
    return call(error ? 'GET /a' : 'PUT /a');
  }

  test.each([
    ['a result', reword],
    ['another error', ({ status }) => new HttpError(status, 'Reworded')],
    ['a web Response', ({ status }) => Response.json({}, { status })],
  ])("keeps the error's headers, if it is %s", async (_, hook) => {
    expect((await answerTo(undefined, hook)).headers.allow).toBe('GET, HEAD');
    expect((await answerTo(slow, hook)).headers).toMatchObject({ 'retry-after': '30', 'x-limit': '5' });
    expect(await answerTo(stale, hook)).toMatchObject({ headers: { 'www-authenticate': 'Basic' }, cookies: ['a='] });
  });

  test('may replace them', async () => {
    const { headers } = await answerTo(slow, (error) => reword(error).withHeader('Retry-After', 1));
    expect(headers['retry-after']).toBe('1');
  });

  test('keeps only Retry-After under another status', async () => {
    expect((await answerTo(undefined, () => new NotFoundError())).headers).not.toHaveProperty('allow');
    const { headers } = await answerTo(slow, () => new HttpError(503));
    expect([headers['retry-after'], headers['x-limit']]).toEqual(['30', undefined]);
  });
});
