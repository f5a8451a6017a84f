import { once } from 'node:events';
import { request } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startRuntimeApi } from '../../../src/hosts/testing/index.js';

const HTTP_INTEGRATION = 'application/vnd.awslambda.http-integration-response';

/** The server, and the calls that a runtime client makes to it. */
async function start(options = {}) {
  const lambda = await startRuntimeApi({ timeoutMs: 30_000, ...options });
  onTestFinished(lambda.close);
  const base = `http://${lambda.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime`;
  const post = (path, body, headers = {}) => fetch(`${base}/${path}`, { method: 'POST', body, headers });
  async function next(signal) {
    const response = await fetch(`${base}/invocation/next`, { signal });
    const header = (name) => response.headers.get(`lambda-runtime-${name}`);
    const path = `invocation/${header('aws-request-id')}`;
    const headers = { 'lambda-runtime-function-response-mode': 'streaming', 'content-type': HTTP_INTEGRATION };
    return {
      header,
      event: await response.json(),
      respond: (value) => post(`${path}/response`, JSON.stringify(value)),
      fail: (error) => post(`${path}/error`, JSON.stringify(error)),
      stream: () => request(`${base}/${path}/response`, { method: 'POST', headers }).on('error', () => {}),
    };
  }
  return { lambda, base, post, next };
}

test('invocations queue, and are handed out in order', async () => {
  const { lambda, next } = await start();
  const results = Promise.all([1, 2, 3].map((n) => lambda.invoke({ n })));
  for (const n of [1, 2, 3]) {
    const { event, respond } = await next();
    expect(event).toEqual({ n });
    expect((await respond({ twice: n * 2 })).status).toBe(202);
  }
  expect((await results).map(({ payload }) => payload.twice)).toEqual([2, 4, 6]);
});

test('the runtime gets the deadline, ARN, trace id, client context and identity', async () => {
  const { lambda, next } = await start({ functionName: 'items' });
  const clientContext = { custom: { city: 'Århus 世界' } };
  const identity = { cognitoIdentityId: 'id', cognitoIdentityPoolId: 'pool' };
  const before = Date.now();
  const result = lambda.invoke({}, { timeoutMs: 9000, traceId: 'Root=1-a-b', clientContext, identity });
  const { header, respond } = await next();
  expect(Number(header('deadline-ms')) - 9000).toSatisfy((start) => start >= before && start <= Date.now());
  expect(header('invoked-function-arn')).toMatch(/:function:items$/);
  expect(header('trace-id')).toBe('Root=1-a-b');
  expect(JSON.parse(header('client-context'))).toEqual(clientContext);
  expect(JSON.parse(header('cognito-identity'))).toEqual(identity);
  await respond(null);
  expect(await result).toEqual({ outcome: 'success', payload: null, requestId: header('aws-request-id') });
});

test('an invocation error comes back structured', async () => {
  const { lambda, next } = await start();
  const result = lambda.invoke({});
  await (await next()).fail({ errorType: 'TypeError', errorMessage: 'no', trace: ['at a'] });
  expect(await result).toMatchObject({
    outcome: 'error',
    error: { errorType: 'TypeError', errorMessage: 'no', stackTrace: ['at a'] },
  });
});

test('an init error ends queued and later invocations, until a runtime starts', async () => {
  const { lambda, post, next } = await start();
  const queued = lambda.invoke({});
  await post('init/error', 'not JSON', { 'lambda-runtime-function-error-type': 'Runtime.Broken' });
  const failed = { outcome: 'init-error', error: { errorType: 'Runtime.Broken', errorMessage: 'not JSON' } };
  expect(await queued).toMatchObject(failed);
  expect(await lambda.invoke({})).toMatchObject(failed);

  const served = next().then(async ({ respond }) => {
    expect((await post('init/error', '{}')).status).toBe(403);
    await respond('up');
  });
  await vi.waitFor(async () => expect((await lambda.invoke({})).payload).toBe('up'));
  await served;
});

test('an invocation times out from when it is taken, and a late answer is refused', async () => {
  const { lambda, next } = await start();
  const [first, second] = [lambda.invoke(1, { timeoutMs: 50 }), lambda.invoke(2, { timeoutMs: 5000 })];
  const late = await next();
  expect(await first).toMatchObject({
    outcome: 'timeout',
    error: { errorType: 'Sandbox.Timedout', errorMessage: 'Task timed out after 0.05 seconds' },
  });
  const refused = await late.respond('late');
  expect([refused.status, (await refused.json()).errorType]).toEqual([400, 'InvalidRequestID']);
  await (await next()).respond('in time');
  expect((await second).payload).toBe('in time');
});

test('an invocation does not wait for ever when no runtime comes', async () => {
  const { lambda } = await start({ initTimeoutMs: 20 });
  expect((await lambda.invoke({})).error.errorMessage).toBe('No runtime asked for the invocation within 20 ms');
});

test('several invocations run at once, up to maxConcurrency, and may end in any order', async () => {
  const { lambda, next } = await start({ maxConcurrency: 2 });
  expect(lambda.env.AWS_LAMBDA_MAX_CONCURRENCY).toBe('2');
  const results = Promise.all(['a', 'b', 'c'].map((name) => lambda.invoke(name)));
  const [a, b] = [await next(), await next()];
  await expect(next(AbortSignal.timeout(50))).rejects.toThrow();
  const third = next();
  await b.respond('B');
  await (await third).respond('C');
  await a.respond('A');
  expect((await results).map(({ payload }) => payload)).toEqual(['A', 'B', 'C']);
});

test('a stream is passed on as it arrives, less a prelude that may be split anywhere', async () => {
  const { lambda, next } = await start();
  const chunks = [];
  const result = lambda.invoke({}, { onChunk: (chunk) => chunks.push(String(chunk)) });
  const stream = (await next()).stream();
  for (const piece of ['{"statusCode"', ':201}\0\0\0', '\0\0\0\0\0one']) stream.write(piece);
  await vi.waitFor(() => expect(chunks).toEqual(['one']));
  stream.end('two');
  expect(await result).toMatchObject({
    outcome: 'success',
    stream: { contentType: HTTP_INTEGRATION, prelude: { statusCode: 201 }, body: Buffer.from('onetwo') },
  });
});

test("a stream's error comes from its trailers, beside what was sent", async () => {
  const { lambda, next } = await start();
  const result = lambda.invoke({});
  const stream = (await next()).stream();
  const error = { errorType: 'Error', errorMessage: 'x'.repeat(50_000) };
  stream.write(`{}${'\0'.repeat(8)}part`);
  stream.addTrailers({
    'Lambda-Runtime-Function-Error-Type': 'Error',
    'Lambda-Runtime-Function-Error-Body': btoa(JSON.stringify(error)),
  });
  await once(stream.end(), 'response');
  expect(await result).toMatchObject({ outcome: 'error', error, stream: { body: Buffer.from('part') } });
});

test('a stream that breaks off is an error, and cannot be answered a second time', async () => {
  const { lambda, next } = await start();
  const onChunk = vi.fn();
  const result = lambda.invoke({}, { onChunk });
  const { stream: open, respond } = await next();
  const stream = open();
  stream.write(`{}${'\0'.repeat(8)}part`);
  await vi.waitFor(() => expect(onChunk).toHaveBeenCalled());
  expect((await respond('again')).status).toBe(403);
  stream.destroy();
  expect((await result).error.errorType).toBe('Runtime.TruncatedResponse');
});

test("Lambda's size limits hold both ways", async () => {
  const { lambda, next } = await start();
  const large = 'x'.repeat(6 * 2 ** 20 + 100);
  await expect(lambda.invoke(large)).rejects.toThrow('Lambda takes 6291456');
  const result = lambda.invoke({});
  expect((await (await next()).respond(large)).status).toBe(413);
  expect((await result).error.errorType).toBe('Function.ResponseSizeTooLarge');
});

test('other paths and methods are refused', async () => {
  const { base, post } = await start();
  const answers = [await post('nothing', ''), await post('invocation/next', ''), await fetch(`${base}/init/error`)];
  expect(answers.map(({ status }) => status)).toEqual([404, 405, 405]);
});

test('closing rejects what is open, and what comes later', async () => {
  const { lambda, next } = await start();
  const open = Promise.allSettled([lambda.invoke(1), lambda.invoke(2)]);
  await next();
  await lambda.close();
  expect((await open).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  await expect(lambda.invoke(3)).rejects.toThrow('closed');
});
