import { expect, test, vi } from 'vitest';
import { ConflictError, ForbiddenError, Results } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

test('middleware runs outermost first, and sees results, errors and the matched route', async () => {
  const { use, open, call } = testApp();
  const seen = [];
  use(async (ctx, next) => {
    const result = await next();
    seen.push([ctx.route, result.status, result.headers.inner]);
  });
  use(async (_, next) => (await next()).withHeader('Inner', 'yes'));
  open('GET /v1/{id}', () => Promise.reject(new ConflictError()));
  expect((await call('GET /v1/7')).headers.inner).toBe('yes');
  await call('GET /nowhere');
  expect(seen).toEqual([
    ['/v1/{id}', 409, 'yes'],
    [undefined, 404, 'yes'],
  ]);
});

test('middleware may answer or throw without the route running', async () => {
  const { use, open, call } = testApp();
  const factory = vi.fn();
  use((ctx) => {
    if (ctx.queryParameters.deny) throw new ForbiddenError();
    return { cached: true };
  });
  open('GET /v1/a', factory);
  expect([(await call('GET /v1/a')).json, (await call('GET /v1/a?deny=1')).status]).toEqual([{ cached: true }, 403]);
  expect(factory).not.toHaveBeenCalled();
});

test('calling next twice is an error, and the route runs once', async () => {
  const { use, open, call, logs } = testApp();
  const factory = vi.fn();
  use((_, next) => next().then(next));
  open('GET /v1/a', factory);
  expect((await call('GET /v1/a')).status).toBe(500);
  expect([logs[0].errorMessage, factory.mock.calls.length]).toEqual(['A middleware called next() twice', 1]);
});

test('error hooks are asked in order, and one that fails hides nothing', async () => {
  const { onError, open, call, logs } = testApp();
  const errors = { range: new RangeError('too far'), type: new TypeError('odd'), other: new Error('original') };
  onError((error) => (error instanceof RangeError ? new ConflictError(error.message) : undefined));
  onError(async (error) => (error instanceof TypeError ? Results.status(418, { tea: true }) : undefined));
  onError(() => Promise.reject(new Error('in the hook')));
  open('GET /v1/{kind}', (ctx) => Promise.reject(errors[ctx.pathParameters.kind]));
  expect((await call('GET /v1/range')).json).toEqual({ error: 'Conflict', details: 'too far' });
  expect(await call('GET /v1/type')).toMatchObject({ status: 418, json: { tea: true } });
  expect((await call('GET /v1/other')).status).toBe(500);
  expect(logs.map(({ errorMessage }) => errorMessage)).toEqual(['in the hook', 'original']);
});

test.each([
  [{ name: '' }, /needs a name/],
  [{ basepath: '/a' }, /unknown option "basepath"/],
  [{ errors: 'rfc' }, /'simple' or 'problem'/],
  [{ logger: { level: 'debug' } }, /set with logging/],
  [{ logging: { level: 'loud' } }, /Unknown log level/],
  [{ deadlineMarginMs: -1 }, /deadlineMarginMs/],
  [{ cors: { origins: ['*'] } }, /unknown option "origins"/],
  [{ cors: { origin: '*', credentials: true } }, /credentials/],
  [{ cors: { origin: 'https://a.example/' } }, /not an origin/],
])('the options %j fail at start-up', (options, message) => {
  expect(() => testApp(options)).toThrow(message);
});

test('middleware that forgets next() is an error, not an empty success', async () => {
  const { use, call, logs } = testApp();
  use(() => {});
  expect([(await call('GET /health')).status, logs[0].errorMessage]).toEqual([500, expect.stringMatching(/next/)]);
});
