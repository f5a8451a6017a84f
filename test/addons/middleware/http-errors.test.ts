import { ResourceNotFoundException } from '@aws-sdk/client-dynamodb';
import createError from 'http-errors';
import { expect, test } from 'vitest';
import { httpErrors } from '../../../src/addons/middleware/index.js';
import { testApp } from '../../support/gateway.js';

async function answerTo(error) {
  const { onError, open, call, logs } = testApp();
  onError(httpErrors());
  open('GET /a', () => Promise.reject(error));
  return Object.assign(await call('GET /a'), { logs });
}

test('a 4xx keeps its status, message and headers', async () => {
  const answer = await answerTo(createError(429, 'Slow down', { headers: { 'Retry-After': 30 } }));
  expect(answer).toMatchObject({ status: 429, json: { details: 'Slow down' }, headers: { 'retry-after': '30' } });
});

test('a message that is not to be exposed goes only to the log', async () => {
  const answer = await answerTo(createError(503, 'secret'));
  expect(answer).toMatchObject({
    status: 503,
    json: { details: 'Service Unavailable' },
    logs: [{ errorMessage: 'secret' }],
  });
});

const withStatus = (error) => Object.assign(error, { status: 404, statusCode: 404 });
const sdkError = () => new ResourceNotFoundException({ message: 'secret', $metadata: { httpStatusCode: 404 } });

test.each([
  ["an SDK's error", sdkError()],
  ['an error with a status', withStatus(new Error('secret'))],
  ["an SDK's error that createError has wrapped", createError(withStatus(sdkError()))],
  ['a plain object', { status: 404, statusCode: 404, expose: true, message: 'secret' }],
])('%s stays a 500', async (_, error) => {
  const { status, text } = await answerTo(error);
  expect([status, text.includes('secret')]).toEqual([500, false]);
});
