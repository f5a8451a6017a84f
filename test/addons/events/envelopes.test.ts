import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import {
  mapDynamoDbStream,
  mapEventBridge,
  mapFirehose,
  mapSqs,
  mapWebSocket,
} from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/index.js';
import { bodies, failedIds, failOn, recordsOf, setUp } from './harness.js';

const attribute = (Value) => ({ Type: 'String', Value });
const notification = {
  Type: 'Notification',
  TopicArn: 'arn',
  Message: '1',
  MessageAttributes: { tenant: attribute('claimed'), kind: attribute('order') },
};
const wrapped = testEvents.sqs([{ body: notification, attributes: { tenant: 'real' } }]);

test("a body cannot replace the message's own attributes", async () => {
  const [{ attributes, body }] = await recordsOf(mapSqs, wrapped);
  expect([{ ...attributes }, body]).toEqual([{ tenant: 'real', kind: 'order' }, 1]);
});

test('with unwrapSns off, a notification is a body like any other', async () => {
  const [{ attributes, body, sns }] = await recordsOf(mapSqs, wrapped, { unwrapSns: false });
  expect([{ ...attributes }, body, sns]).toEqual([{ tenant: 'real' }, notification, undefined]);
  await expect(recordsOf(mapSqs, wrapped, { unwrapSns: 'no' })).rejects.toThrow('unwrapSns must be true or false');
});

test.each(['SequenceNumber', 'MessageDeduplicationId'])('a queue is known as FIFO by a %s alone', async (name) => {
  const { app, invoke } = setUp();
  const event = testEvents.sqs(bodies('bad', 'good'), { queue: 'no-suffix' });
  for (const record of event.Records) Object.assign(record.attributes, { MessageGroupId: 'group', [name]: '1' });
  mapSqs(app, failOn('bad'));
  expect(failedIds(await invoke(event))).toEqual(['message-1', 'message-2']);
});

test('in a batch that several mappings share, the lowest concurrency wins', async () => {
  const { app, invoke } = setUp();
  let [running, most] = [0, 0];
  const work = async () => {
    most = Math.max(most, ++running);
    await tick();
    running--;
  };
  mapSqs(app, { queue: 'wide', concurrency: 5 }, work);
  mapSqs(app, { queue: 'narrow', concurrency: 2 }, work);
  await invoke({ Records: ['wide', 'narrow'].flatMap((queue) => testEvents.sqs(bodies(1, 2, 3), { queue }).Records) });
  expect(most).toBe(2);
});

test("an indexed table's own attribute is only in the raw record", async () => {
  const image = { id: 'a', _routewright: { format: 1 } };
  const event = testEvents.dynamoDbStream([{ keys: { id: 'a' }, newImage: image, oldImage: image }]);
  const body = { type: 'object', properties: { id: {} }, additionalProperties: false };
  const [record] = await recordsOf(mapDynamoDbStream, event, { body });
  expect([record.body, record.newImage, record.oldImage]).toEqual(Array(3).fill({ id: 'a' }));
  expect(record.raw.dynamodb.NewImage).toHaveProperty('_routewright');
});

test("a Scheduler tick's detail, which arrives as text, is an object unless the schema asks for text", async () => {
  const event = testEvents.eventBridge({}, { source: 'aws.scheduler' });
  const bodyUnder = async (type) => (await recordsOf(mapEventBridge, event, { body: { type } }))[0].body;
  expect([event.detail, await bodyUnder('object'), await bodyUnder('string')]).toEqual(['{}', {}, '{}']);
});

test('a Kinesis Data Analytics delivery is no Firehose batch', async () => {
  const event = { invocationId: '1', applicationArn: 'arn', records: [{ recordId: '1', data: 'e30=' }] };
  await expect(recordsOf(mapFirehose, event)).rejects.toThrow('Unrecognized event');
});

test('a WebSocket route that returns a proxy result is warned of', async () => {
  const { app, invoke, logs } = setUp();
  mapWebSocket(app, '$connect', (_, { caller }) => ({ statusCode: 401, body: caller.id }));
  await invoke(testEvents.webSocket('$connect', { claims: { sub: 'ada' } }));
  expect(logs).toMatchObject([{ level: 'WARN', message: expect.stringContaining('Results.fromProxy') }]);
});
