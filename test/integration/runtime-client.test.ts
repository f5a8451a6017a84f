import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { httpEvent, testEvents } from '../../src/hosts/testing/index.js';
import { BIN, ROOT } from '../deploy/project.js';
import { startFunction } from './runtime-client/start-function.js';

// Outside the checkout, where no node_modules can be found.
const scratch = mkdtempSync(join(tmpdir(), 'routewright-runtime-'));
const [example, probe] = [join(scratch, 'example'), join(scratch, 'probe')];

beforeAll(() => {
  const build = (entry, out) =>
    execFileSync(process.execPath, [BIN, 'build', entry, '--out', out], { cwd: ROOT, stdio: 'pipe' });
  build('examples/items/app.ts', example);
  build('test/support/probe-app.ts', probe);
});
afterAll(() => rmSync(scratch, { recursive: true }));

const EDITOR = { claims: { sub: 'ada', roles: ['editor'] } };
const PATIENTLY = { timeout: 10_000 };

describe('the built example', () => {
  test.each(['http', 'rest'])('authorizes, validates and serves requests from %s', async (source) => {
    const { invoke } = await startFunction(example);
    const call = async (method, path, options) =>
      (await invoke(httpEvent(method, path, { source, ...options }))).payload;

    expect(await call('GET', '/health')).toMatchObject({ statusCode: 200 });
    expect(await call('GET', '/v1/items')).toMatchObject({ statusCode: 401 });
    expect(await call('POST', '/v1/items', { claims: { sub: 'bob' }, body: {} })).toMatchObject({ statusCode: 403 });
    const refused = await call('POST', '/v1/items', { ...EDITOR, body: { name: 7 } });
    expect(JSON.parse(refused.body).issues).toEqual([{ in: 'body', field: 'name', message: 'must be string' }]);

    const created = await call('POST', '/v1/items', { ...EDITOR, body: { name: 'Zange ü' } });
    expect(created.statusCode).toBe(201);
    const read = await call('GET', `/v1/items/${JSON.parse(created.body).id}`, EDITOR);
    expect(JSON.parse(read.body).name).toBe('Zange ü');
  });

  test('serves its docs', async () => {
    const { invoke } = await startFunction(example);
    const read = async (path) => (await invoke(httpEvent('GET', path))).payload.body;
    expect(JSON.parse(await read('/docs/openapi.json')).paths).toHaveProperty(['/v1/items/{id}']);
    expect(await read('/docs/openapi.yaml')).toContain('operationId: getItem');
    expect(await read('/docs')).toMatch(/^<!doctype html>/i);
  });

  test('handles an SQS batch, and names only the record that failed', async () => {
    const { invoke } = await startFunction(example);
    const batch = testEvents.sqs([{ body: { id: 'anvil' } }, { body: { name: 'no id' } }]);
    expect((await invoke(batch)).payload).toEqual({
      batchItemFailures: [{ itemIdentifier: batch.Records[1].messageId }],
    });
    expect((await invoke(httpEvent('GET', '/v1/items/anvil', EDITOR))).payload.statusCode).toBe(404);
  });

  test('streams a response behind its prelude', async () => {
    const { invoke } = await startFunction(example, { handler: 'streamingHandler' });
    const { outcome, stream } = await invoke(httpEvent('GET', '/v1/items/export', { source: 'rest', ...EDITOR }));
    expect(outcome).toBe('success');
    expect(stream.prelude).toMatchObject({ statusCode: 200, headers: { 'content-type': 'application/x-ndjson' } });
    expect(
      String(stream.body)
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line).id),
    ).toEqual(['anvil', 'bellows', 'chisel']);
  });

  test('fails an event of no known shape, and serves the next one', async () => {
    const { invoke } = await startFunction(example);
    expect(await invoke({ hello: 'world' })).toMatchObject({
      outcome: 'error',
      error: { errorMessage: expect.stringContaining('hello') },
    });
    expect((await invoke(httpEvent('GET', '/v1/ping'))).payload.statusCode).toBe(200);
  });

  test('fails its first invocation when the configuration is wrong', async () => {
    const { invoke } = await startFunction(example, { env: { PAGE_SIZE: '0' } });
    const { outcome, error } = await invoke(httpEvent('GET', '/v1/ping'));
    expect(outcome).toBe('error');
    expect(error.errorMessage).toContain('pageSize: must be >= 1');
  });
});

test('an app that starts as it loads reports a wrong configuration as an init error', async () => {
  const { invoke } = await startFunction(probe, { env: { PROBE_LIMIT: 'many' } });
  const { outcome, error } = await invoke(httpEvent('GET', '/health'));
  expect(outcome).toBe('init-error');
  expect(error.errorMessage).toContain('probeLimit: must be integer');
});

describe('a request that outlasts its time', () => {
  test("is answered by the app, before Lambda's deadline", async () => {
    const { invoke } = await startFunction(probe);
    const { outcome, payload } = await invoke(httpEvent('GET', '/slow'), { timeoutMs: 2000 });
    expect({ outcome, status: payload?.statusCode }).toEqual({ outcome: 'success', status: 504 });
  });

  test('times out if it blocks the thread', async () => {
    const { invoke } = await startFunction(probe);
    expect(await invoke(httpEvent('GET', '/spin'), { timeoutMs: 500 })).toMatchObject({ outcome: 'timeout' });
  });
});

describe('a streamed response', () => {
  const start = () => startFunction(probe, { handler: 'streamingHandler' });
  const get = (path, query) => httpEvent('GET', path, { source: 'url', query });

  test('arrives while it is still being made', async () => {
    const until = join(scratch, 'received');
    const onChunk = (chunk) => String(chunk).includes('first') && writeFileSync(until, '');
    const { stream } = await (await start()).invoke(get('/live-stream', { until }), { onChunk });
    expect(String(stream.body)).toBe('first,second');
  });

  test('has its status and cookies even with no body', async () => {
    const { stream } = await (await start()).invoke(get('/empty'));
    expect(stream.prelude).toMatchObject({ statusCode: 204, cookies: [expect.stringMatching(/^seen=1/)] });
    expect(stream.body).toHaveLength(0);
  });

  test('that breaks off is reported as an error, after what was sent', async () => {
    const { invoke } = await start();
    const { outcome, stream } = await invoke(get('/broken-stream'));
    expect({ outcome, body: String(stream.body) }).toEqual({ outcome: 'error', body: 'first' });
    expect((await invoke(get('/empty'))).outcome).toBe('success');
  });
});

test("logs are one line of JSON each, in Lambda's fields, wrapped once and filtered by level", async () => {
  const { invoke, logs } = await startFunction(probe, { env: { AWS_LAMBDA_LOG_LEVEL: 'INFO' } });
  const { requestId } = await invoke(httpEvent('GET', '/log'), { tenantId: 'blue' });
  const timestamp = expect.stringMatching(/^\d{4}-.*Z$/);
  await expect.poll(logs, PATIENTLY).toMatchObject([
    { timestamp, level: 'INFO', requestId, tenantId: 'blue', message: 'Hello two\nlines', name: 'two\nlines' },
    { level: 'ERROR', requestId, errorType: 'RangeError', errorMessage: 'Out of range', stackTrace: expect.any(Array) },
  ]);
});

test('in multi-concurrency mode, requests in flight together keep their own caller, scope and log ids', async () => {
  const names = ['ann', 'ben', 'cat', 'dan', 'eve', 'fay'];
  const { invoke, logs } = await startFunction(probe, {
    maxConcurrency: names.length,
    env: { AWS_LAMBDA_NODEJS_WORKER_COUNT: '1' },
  });
  const traceOf = (index) => `Root=1-00000000-${String(index).padStart(24, '0')}`;
  const results = await Promise.all(
    names.map((name, index) =>
      invoke(httpEvent('GET', `/meet/${name}?count=${names.length}`, { claims: { sub: name } }), {
        traceId: traceOf(index),
      }),
    ),
  );
  await expect.poll(logs, PATIENTLY).toHaveLength(names.length);
  for (const [index, name] of names.entries()) {
    const { payload, requestId } = results[index];
    expect(JSON.parse(payload.body)).toEqual({ notes: [name], caller: name, threadId: 1 });
    expect(logs().find((entry) => entry.name === name)).toMatchObject({
      requestId,
      traceId: expect.stringContaining(traceOf(index).slice(5)),
    });
  }
});

test('SIGTERM runs the onShutdown hooks and ends the process', async () => {
  const { invoke, logs, terminate } = await startFunction(probe);
  await invoke(httpEvent('GET', '/health'));
  const [status, signal] = await terminate();
  expect(logs()).toMatchObject([{ message: 'Flushed' }]);
  expect(status === 0 || signal === 'SIGTERM').toBe(true);
});
