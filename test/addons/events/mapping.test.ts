import { expect, it } from 'vitest';
import { describeTriggers } from '../../../src/addons/events/describe-triggers.js';
import { mapKafka, mapS3, mapSns, mapSqs, mapWebSocket } from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/events/index.js';
import { runtimeOf } from '../../../src/router/app/internals.js';
import { bodies, Order, setUp } from './harness.js';

const factory = () => {};

it.each([
  [{ queue: undefined }, 'queue must be text'],
  [{ queue: 'https://sqs.invalid/1/orders' }, 'not its URL'],
  [{ topic: 'news' }, 'unknown option "topic"'],
  [{ body: undefined }, 'body must be'],
  [Order, 'unknown option "type"'],
  [{ format: 'xml' }, 'format must be'],
  [{ concurrency: 0 }, 'concurrency must be'],
  [{ reportBatchItemFailures: 'false' }, 'true or false'],
])('refuses the options %o at start-up', (options, message) => {
  expect(() => mapSqs(setUp().app, options, factory)).toThrow(message);
});

it('refuses a second mapping for the same records', () => {
  const { app } = setUp();
  mapS3(app, { bucket: 'b', prefix: 'p' }, factory);
  expect(() => mapS3(app, { prefix: 'p', bucket: 'b' }, factory)).toThrow('mapS3 is called twice for bucket "b"');
});

it('fails the invocation for a source that has no mapping, and still serves HTTP', async () => {
  const { app, invoke } = setUp();
  mapSns(app, factory);
  await expect(invoke(testEvents.sqs(bodies(1)))).rejects.toThrow('Unrecognized event');
  expect(await invoke({ httpMethod: 'GET', path: '/health' })).toMatchObject({ statusCode: 200 });
});

it('describes its triggers and schemas for the tools', () => {
  const { app } = setUp();
  const [queued, said] = [{ ...Order }, { ...Order }];
  mapSqs(app, { queue: 'orders', reportBatchItemFailures: false }, factory);
  mapS3(app, { queue: 'files', body: queued }, factory);
  mapKafka(app, { topic: 'paid' }, factory);
  mapWebSocket(app, 'say', { body: said }, factory).allowAnonymous();
  expect(describeTriggers(app)).toEqual([
    { kind: 'sqs', filters: { queue: 'orders' }, reportBatchItemFailures: false },
    { kind: 'sqs', filters: { queue: 'files' }, reportBatchItemFailures: true },
    { kind: 'kafka', filters: { topic: 'paid' }, reportBatchItemFailures: false },
    { kind: 'websocket', routeKey: 'say', access: { anonymous: true, policies: [], requirements: [] } },
  ]);
  expect(runtimeOf(app).definition.eventSources.flatMap((source) => source.schemas())).toEqual([queued, said]);
});
