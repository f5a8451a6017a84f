import { createReadStream } from 'node:fs';
import { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { NotFoundError, Results, scoped, streamHandler } from '../../../src/index.js';
import { eventFor, lambdaContext, testApp } from '../../support/gateway.js';

// The real runtime client is in the integration tests; this one only records the prelude.
beforeEach(() =>
  vi.stubGlobal('awslambda', {
    streamifyResponse: (handler) => handler,
    HttpResponseStream: { from: (stream, prelude) => Object.assign(stream, { prelude }) },
  }),
);
afterEach(() => vi.unstubAllGlobals());

function stream(factory, { line = 'GET /v1/a', onChunk = () => {} } = {}) {
  const { app, open, logs } = testApp();
  const events = [];
  const unit = scoped(() => 1, { dispose: (_, { failed }) => events.push(failed ? 'rollback' : 'commit') });
  open('GET /v1/a', (ctx) => ctx.get(unit) && factory(events));
  const target = new Writable({
    highWaterMark: 1,
    write(chunk, _, done) {
      events.push(`sent ${chunk}`);
      onChunk(String(chunk), target);
      setImmediate(done);
    },
  });
  const done = streamHandler(app)(eventFor(line, { source: 'url' }), target, lambdaContext());
  return { done, events, target, logs };
}

async function* letters(events, failAt) {
  try {
    for (const letter of 'abc') {
      if (letter === failAt) throw new NotFoundError();
      events.push(`made ${letter}`);
      yield letter;
    }
  } finally {
    events.push('source closed');
  }
}

test('chunks leave as they are made, and services last until the end', async () => {
  const { done, events, target } = stream((log) => Results.stream(letters(log), 'text/plain').withCookie('a', '1'));
  await done;
  expect(target.prelude).toEqual({
    statusCode: 200,
    headers: { 'content-type': 'text/plain' },
    cookies: ['a=1; Path=/'],
  });
  expect(events.join()).toBe('made a,sent ,sent a,made b,sent b,made c,sent c,source closed,commit');
});

test('an empty answer is still written, so that its prelude leaves', async () => {
  const { done, events, target } = stream(() => undefined);
  await done;
  expect([target.prelude.statusCode, events, target.writableEnded]).toEqual([204, ['commit', 'sent '], true]);
});

test("a stream that fails before its first chunk gets its error's status", async () => {
  const { done, events, target } = stream((log) => Results.stream(letters(log, 'a')));
  await done;
  expect([target.prelude.statusCode, events.includes('rollback')]).toEqual([404, true]);
});

test('a stream that fails later is broken off, logged and rolled back', async () => {
  const { done, events, target, logs } = stream((log) => Results.stream(letters(log, 'b')));
  await expect(done).rejects.toThrow(NotFoundError);
  expect([events.at(-1), target.writableEnded, logs.length]).toEqual(['rollback', false, 1]);
});

test('a reader that goes away ends the source, and what was half done is rolled back', async () => {
  const onChunk = (chunk, target) => chunk === 'a' && target.destroy();
  const { done, events } = stream((log) => Results.stream(letters(log)), { onChunk });
  await done;
  expect(events.slice(-2)).toEqual(['source closed', 'rollback']);
  expect(events).not.toContain('made c');
});

test('HEAD never starts the stream', async () => {
  const { done, events } = stream((log) => Results.stream(letters(log)), { line: 'HEAD /v1/a' });
  await done;
  expect(events).toEqual(['commit', 'sent ']);
});

test('the buffered handler stops collecting an endless stream at the limit', async () => {
  const { open, call, logs } = testApp();
  function* endless() {
    while (true) yield 'x'.repeat(65_536);
  }
  open('GET /v1/a', () => Results.stream(endless()));
  expect((await call('GET /v1/a')).status).toBe(500);
  expect(logs[0].errorMessage).toMatch(/too large/);
});

test('a file stream is closed when it is not sent, and its early failure is an answer rather than a crash', async () => {
  const { open, use, call } = testApp();
  let file;
  use((_, next) => next().then((result) => sleep(20, result)));
  open('GET /v1/{name}', (ctx) => {
    file = createReadStream(ctx.pathParameters.name);
    return Results.stream(file);
  });
  expect([(await call('HEAD /v1/LICENSE')).status, file.destroyed]).toEqual([200, true]);
  expect((await call('GET /v1/missing')).status).toBe(500);
});
