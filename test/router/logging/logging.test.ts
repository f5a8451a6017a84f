import { Logger as PowertoolsLogger } from '@aws-lambda-powertools/logger';
import { pino } from 'pino';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { NotFoundError } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function linesOf(work, options = {}, context = { xRayTraceId: 'Root=1' }) {
  const write = vi.spyOn(process.stdout, 'write').mockClear().mockReturnValue(true);
  const writeError = vi.spyOn(process.stderr, 'write').mockClear().mockReturnValue(true);
  const { open, call } = testApp({ logger: undefined, ...options });
  open('GET /v1/{id}', ({ log }) => work(log));
  await call('GET /v1/7', { context });
  return [...write.mock.calls, ...writeError.mock.calls].map(([line]) => String(line));
}

const entriesOf = async (work, logging) =>
  (await linesOf(work, { logging: { format: 'json', ...logging } })).map((line) => JSON.parse(line));

test("Lambda's variables choose the format and the level", async () => {
  vi.stubEnv('AWS_LAMBDA_LOG_FORMAT', 'JSON');
  vi.stubEnv('AWS_LAMBDA_LOG_LEVEL', 'WARN');
  vi.stubEnv('_X_AMZN_TRACE_ID', 'Root=2');
  const lines = await linesOf((log) => [log.info('quiet'), log.warn('loud')], {}, {});
  expect(lines.map((line) => JSON.parse(line))).toEqual([
    {
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
      level: 'WARN',
      requestId: 'req-1',
      traceId: 'Root=2',
      message: 'loud',
    },
  ]);
});

test("text is Lambda's columns on one line, whatever the message holds", async () => {
  const [line] = await linesOf((log) => log.info('Hello {name}', 'a\nERROR\tb\u001b[2J\u2028'));
  expect(line.split('\t').slice(1)).toEqual([
    'req-1',
    'INFO',
    'Hello a\\nERROR\\tb\\u001b[2J\\u2028',
    '{"traceId":"Root=1","name":"a\\nERROR\\tb\\u001b[2J\\u2028"}\n',
  ]);
});

test.each([
  [['User {user} has {count}', 'ann', 2], { message: 'User ann has 2', user: 'ann', count: 2 }],
  [['{a} {a} {b}', '{b}', 2], { message: '{b} {b} 2', a: '{b}', b: 2 }],
  [['{{a}} {b} {missing}', { c: 1 }], { message: '{a} {"c":1} {missing}', b: { c: 1 } }],
  [['{"plain":{"a":1}}'], { message: '{"plain":{"a":1}}' }],
  [['{"a":{"b":1}}', { id: 7 }], { message: '{"a":{"b":1}}', id: 7 }],
  [
    ['Both', Object.assign(new Error('a'), { code: 'E', config: {} }), new Error('b')],
    { errorMessage: 'a', errorDetails: { code: 'E' }, values: [{ errorMessage: 'b' }] },
  ],
  [['Saved', { id: 7 }, 'extra'], { message: 'Saved', id: 7, values: ['extra'] }],
  [[{ id: 7 }, 'Saved'], { message: 'Saved', id: 7 }],
  [[42], { message: '', values: [42] }],
  [
    ['Mine', { level: 'FATAL', requestId: 'forged' }],
    { level: 'INFO', requestId: 'req-1', _level: 'FATAL', _requestId: 'forged' },
  ],
])('%j gives its message and fields', async (values, expected) => {
  expect(await entriesOf((log) => log.info(...values))).toMatchObject([expected]);
});

test("an error gives Lambda's error fields, with its cause", async () => {
  const error = new TypeError('outer', { cause: new Error('inner') });
  const expected = {
    errorType: 'TypeError',
    errorMessage: 'outer',
    stackTrace: expect.any(Array),
    cause: { errorMessage: 'inner' },
  };
  expect(await entriesOf((log) => [log.error('Failed', error), log.error(error)])).toMatchObject([
    { ...expected, message: 'Failed' },
    { ...expected, message: 'outer' },
  ]);
});

test('secrets are hidden by name, at any depth, in messages and in bound fields', async () => {
  const fields = {
    headers: { Authorization: 'hunter2', 'X-Api-Key': 'hunter2' },
    list: [new Map([['refresh_token', 'hunter2']])],
  };
  const [entry] = await entriesOf(
    (log) =>
      log
        .child({ clientSecret: 'hunter2' })
        .info('{password} {user}', 'hunter2', { SSN: 'hunter2', tokenCount: 3 }, fields),
    { redact: ['ssn'] },
  );
  expect(JSON.stringify(entry)).not.toMatch(/hunter2/);
  expect(entry.message).toBe('[REDACTED] {"SSN":"[REDACTED]","tokenCount":3}');
});

test('cycles, BigInt and throwing getters never throw', async () => {
  const shared = { a: 1 };
  const value = {
    big: 1n,
    twice: [shared, shared],
    bad: Object.defineProperty({}, 'a', { enumerable: true, get: () => JSON.parse('') }),
  };
  value.self = value;
  expect(await entriesOf((log) => log.info('{value}', value))).toMatchObject([
    { value: { big: '1', twice: [shared, shared], bad: '[Unreadable]', self: '[Circular]' } },
  ]);
});

test('a scope is timed, gives its result, and marks the entries inside', async () => {
  const entries = await entriesOf(async (log) =>
    log.info('{got}', await log.scope('load', (inner) => inner.info('in') ?? 7)),
  );
  expect(entries).toMatchObject([
    { message: 'in', scope: 'load' },
    { scope: 'load', durationMs: expect.any(Number), success: true },
    { got: 7 },
  ]);
});

describe('buffered', () => {
  test('writes one entry, with scopes nested even when they run side by side', async () => {
    const work = async (log) => {
      log.info('start');
      await Promise.allSettled([
        log.scope('a', () => log.scope('deep', () => Promise.resolve().then(() => log.warn('{n}', 1)))),
        log.scope('b', () => Promise.reject(new Error('no'))),
      ]);
    };
    expect(await entriesOf(work, { buffered: true })).toMatchObject([
      {
        level: 'WARN',
        success: true,
        route: '/v1/{id}',
        status: 204,
        entries: [
          { message: 'start' },
          {
            scope: 'a',
            success: true,
            entries: [{ scope: 'deep', durationMs: expect.any(Number), entries: [{ n: 1 }] }],
          },
          { scope: 'b', success: false },
        ],
      },
    ]);
  });

  test('sampling drops quiet invocations and never an error', async () => {
    const never = { buffered: { sampleRate: 0 } };
    expect(await entriesOf((log) => log.info('fine'), never)).toEqual([]);
    expect(await entriesOf(() => Promise.reject(new NotFoundError()), never)).toEqual([]);
    expect(await entriesOf((log) => log.error('handled'), never)).toMatchObject([{ level: 'ERROR', success: true }]);
    expect(await entriesOf(() => Promise.reject(new Error('no')), never)).toMatchObject([
      { level: 'ERROR', success: false, status: 500, entries: [{ errorMessage: 'no' }] },
    ]);
  });

  test('a full buffer counts what it drops, and still writes errors', async () => {
    const flood = (log) => [...Array.from({ length: 300 }, () => log.info('x'.repeat(1000))), log.error('late')].at(-1);
    const [error, summary] = await entriesOf(flood, { buffered: true });
    expect([error.message, summary.entries.length + summary.droppedEntries]).toEqual(['late', 300]);
    expect(JSON.stringify(summary).length).toBeLessThan(256 * 1024);
  });
});

describe.each([
  ['pino', () => pino({}, process.stdout), { msg: 'Hi ann', level: 60 }],
  ['Powertools', () => new PowertoolsLogger(), { message: 'Hi ann', level: 'CRITICAL' }],
])('%s', (_, create, expected) => {
  test('takes the entries at its own level, redacted and with the request id', async () => {
    const lines = await linesOf(
      (log) => [log.debug('quiet'), log.fatal('Hi {user}', 'ann', { token: 't', level: 'mine' })],
      {
        logger: create(),
      },
    );
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { ...expected, user: 'ann', token: '[REDACTED]', requestId: 'req-1' },
    ]);
  });
});

test('when another logger throws, the entry goes to standard output and the request goes on', async () => {
  const lines = await linesOf((log) => log.info('kept'), { logger: { info: () => JSON.parse('') } });
  expect(lines).toEqual([expect.stringContaining('\tINFO\tkept')]);
});

test('under tenant isolation, an entry names the tenant', async () => {
  const { open, call, logs } = testApp();
  open('GET /v1/a', ({ log }) => log.info('Served'));
  await call('GET /v1/a', { context: { tenantId: 'blue' } });
  await call('GET /v1/a');
  expect(logs.map((entry) => Object.hasOwn(entry, 'tenantId') && entry.tenantId)).toEqual(['blue', false]);
});
