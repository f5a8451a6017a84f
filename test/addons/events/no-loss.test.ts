import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  mapCloudWatchLogs,
  mapDynamoDbStream,
  mapEventBridge,
  mapFirehose,
  mapKafka,
  mapKinesis,
  mapS3,
  mapSns,
  mapSqs,
} from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/events/index.js';
import { bodies, failedIds, failOn, recordsOf, setUp } from './harness.js';

const orders = bodies({ id: 1 }, { id: 2 }, { id: 3 });
const Records = (event) => event.Records;
const whole = (event) => [event];
const all = (records) => records;

/** What AWS acknowledges: it is written from AWS's rules, and shares nothing with the code under test. */
const notNamed = (records, answer) => records.filter((raw) => !failedIds(answer).includes(raw?.messageId));
const beforeNamed = (idOf) => (records, answer) => {
  const named = records.findIndex((raw) => failedIds(answer).includes(idOf(raw)));
  return named < 0 ? records : records.slice(0, named);
};
const notFailed = (records, answer) =>
  records.filter((raw) => answer.records.some((each) => each.recordId === raw?.recordId && each.result === 'Ok'));

const SOURCES = [
  ['SQS', mapSqs, testEvents.sqs(orders, { topic: 'news' }), Records, notNamed],
  ['SQS FIFO', mapSqs, testEvents.sqs(orders, { queue: 'orders.fifo' }), Records, notNamed],
  ['Kinesis', mapKinesis, testEvents.kinesis(orders), Records, beforeNamed((raw) => raw?.kinesis?.sequenceNumber)],
  [
    'DynamoDB',
    mapDynamoDbStream,
    testEvents.dynamoDbStream(orders.map(({ body }) => ({ keys: body, newImage: body }))),
    Records,
    beforeNamed((raw) => raw?.dynamodb?.SequenceNumber),
  ],
  ['Firehose', mapFirehose, testEvents.firehose(orders), (event) => event.records, notFailed],
  ['Kafka', mapKafka, testEvents.kafka(orders), (event) => Object.values(event.records).flat(), all],
  ['SNS', mapSns, testEvents.sns(orders[0]), Records, all],
  ['S3', mapS3, testEvents.s3([{ key: 'a' }, { key: 'b' }]), Records, all],
  ['EventBridge', mapEventBridge, testEvents.eventBridge({ id: 1 }), whole, all],
  ['CloudWatch Logs', mapCloudWatchLogs, testEvents.cloudWatchLogs(['a']), whole, all],
];

it.each([
  ['SQS', mapSqs, { Records: [{ eventSource: 'aws:sqs', messageId: '1', body: '7' }] }, 7],
  ['SNS', mapSns, { Records: [{ EventSource: 'aws:sns', Sns: { Message: '7' } }] }, 7],
  [
    'Kinesis',
    mapKinesis,
    { Records: [{ eventSource: 'aws:kinesis', kinesis: { sequenceNumber: '1', data: 'Nw==' } }] },
    7,
  ],
  ['Firehose', mapFirehose, { invocationId: 'i', records: [{ recordId: '1', data: 'Nw==' }] }, 7],
  ['EventBridge', mapEventBridge, { source: 'shop', 'detail-type': 'Paid', detail: 7 }, 7],
  [
    'DynamoDB',
    mapDynamoDbStream,
    {
      Records: [
        {
          eventSource: 'aws:dynamodb',
          eventName: 'INSERT',
          dynamodb: { SequenceNumber: '1', NewImage: { id: { N: '7' } } },
        },
      ],
    },
    { id: 7 },
  ],
  [
    'S3',
    mapS3,
    { Records: [{ eventSource: 'aws:s3', s3: { bucket: { name: 'b' }, object: { key: 'k' } } }] },
    { bucket: 'b', key: 'k' },
  ],
])('handles a %s event that has its payload and little else', async (_, map, event, body) => {
  expect(await recordsOf(map, event)).toMatchObject([{ body }]);
});

it('fails a message that names no queue when every mapping asks for one, and keeps its group in order', async () => {
  const message = (messageId) => ({
    eventSource: 'aws:sqs',
    messageId,
    body: messageId,
    attributes: { MessageGroupId: 'g' },
  });
  const event = { Records: [message('a'), message('b')] };
  for (const [options, factory] of [
    [{ queue: 'orders' }, () => {}],
    [{}, failOn('a')],
  ]) {
    const { app, invoke } = setUp();
    mapSqs(app, options, factory);
    expect(failedIds(await invoke(event))).toEqual(['a', 'b']);
  }
});

function pathsOf(value, path = []) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[...path, key], ...pathsOf(value[key], [...path, key])]);
}

const harm = fc.oneof(
  fc.constantFrom(undefined, null, '', 0, [], {}, '%', 'aws:s3').map((value) => () => structuredClone(value)),
  fc.jsonValue({ maxDepth: 1 }).map((value) => () => structuredClone(value)),
  fc.nat(40).map((length) => (old) => (typeof old === 'string' ? old.slice(0, length) : [old])),
);

function damage(event, harms) {
  const copy = structuredClone(event);
  for (const [path, change] of harms) {
    const parent = path.slice(0, -1).reduce((value, key) => value?.[key], copy);
    if (typeof parent === 'object' && parent !== null) parent[path.at(-1)] = change(parent[path.at(-1)]);
  }
  return JSON.parse(JSON.stringify(copy));
}

it.each(SOURCES)('acknowledges only what was handled of a damaged %s event', async (_, map, event, list, acked) => {
  const harms = fc.array(fc.tuple(fc.constantFrom(...pathsOf(event)), harm), { maxLength: 3 });
  const seen = { acknowledged: 0, refused: 0 };
  const property = fc.asyncProperty(harms, fc.nat(6), async (chosen, failingCall) => {
    const { app, invoke } = setUp();
    const handled = new Set();
    let calls = 0;
    map(app, ({ raw }) => (calls++ === failingCall ? new Error('boom') : void handled.add(raw)));
    const damaged = damage(event, chosen);
    const before = JSON.stringify(damaged);

    const ending = await invoke(damaged).then(
      (answer) => ({ answer }),
      (error) => ({ error }),
    );
    expect(JSON.stringify(damaged)).toBe(before);
    if ('error' in ending) {
      seen.refused++;
      expect(ending.error.message).toMatch(/^Unrecognized event|records were not handled/);
      return;
    }
    for (const raw of acked(list(damaged), ending.answer)) {
      seen.acknowledged++;
      expect(handled).toContain(raw);
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 250 });
  expect(Math.min(seen.acknowledged, seen.refused)).toBeGreaterThan(0);
});
