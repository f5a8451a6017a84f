import { readdirSync, readFileSync } from 'node:fs';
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
} from '../../src/addons/events/index.js';
import { recordsOf, setUp } from '../addons/events/harness.js';

const FOLDER = '../shared/corpus/events/powertools-lambda-typescript';
const read = (name) => JSON.parse(readFileSync(`${FOLDER}/${name}.json`, 'utf8'));

const hello = [
  { id: 'record1', body: 'Hello World' },
  { id: 'record2', body: { Hello: 'World' } },
];
const logBatch = { body: { messageType: 'DATA_MESSAGE', logEvents: expect.arrayContaining([expect.anything()]) } };
const line = (text) => ({ message: expect.stringContaining(text) });
const inserted = (id) => ({ body: { eventName: 'INSERT', dynamodb: { Keys: { id: { S: id } } } } });
const object = (eventName, body) => [mapS3, {}, [{ eventName, body }]];
const artifact = { bucket: 'lambda-artifacts-deafc19498e3f2df', key: 'b21b84d653bb07b05b1e6b33684dc11b' };
const fromS3 = (detailType) => [
  mapEventBridge,
  { source: 'aws.s3', detailType },
  [{ body: { bucket: { name: 'example-bucket' }, object: { key: 'IMG_m7fzo3.jpg' } } }],
];

const VALID = {
  'cloudwatch/base': [
    mapCloudWatchLogs,
    { logGroup: '/aws/lambda/some-other-name' },
    [{ body: { logEvents: ['Hello from other.ts', 'START RequestId', '"level":"INFO"'].map(line) } }],
  ],
  'dynamodb/base': [
    mapDynamoDbStream,
    {},
    [
      { id: '111', eventName: 'INSERT', keys: { Id: 101 }, body: { Id: 101, Message: 'New item!' } },
      {
        id: '222',
        eventName: 'MODIFY',
        body: { Message: 'This item has changed' },
        oldImage: { Message: 'New item!' },
      },
    ],
  ],
  'eventbridge/base': [mapEventBridge, { source: 'aws.ec2' }, [{ body: { state: 'terminated' } }]],
  'kafka/base': [
    mapKafka,
    { topic: 'mytopic' },
    [{ offset: 15, key: 'recordKey', body: { key: 'value' }, headers: { headerKey: 'headerValue' } }],
  ],
  'kinesis/dynamodb-stream': [mapKinesis, {}, [inserted('record-1qit2y819gi'), inserted('record-fvxn3q4q5jw')]],
  'kinesis/firehose': [mapFirehose, { stream: 'delivery-stream-name' }, hello],
  'kinesis/firehose-put': [mapFirehose, {}, hello],
  'kinesis/firehose-sqs': [mapFirehose, { format: 'json' }, [{ body: { body: 'Test message.' } }]],
  'kinesis/stream': [
    mapKinesis,
    { stream: 'lambda-stream' },
    [{ partitionKey: '1', body: 'Hello, this is a test.' }, { body: 'This is only a test.' }],
  ],
  'kinesis/stream-cloudwatch-logs': [mapKinesis, {}, [logBatch, logBatch]],
  's3/base': object('ObjectCreated:Put', { ...artifact, size: 1305107 }),
  's3/decoded-key': object('ObjectCreated:Put', { key: 'Happy Face.jpg', versionId: 'version' }),
  's3/delete-object': object('ObjectRemoved:Delete', artifact),
  's3/glacier': object('ObjectCreated:Put', artifact),
  's3/s3-lifecycle-event': object('LifecycleExpiration:Delete', { key: 'expiration/delete' }),
  's3/eventbridge-object-created': fromS3('Object Created'),
  's3/eventbridge-object-deleted': fromS3('Object Deleted'),
  's3/eventbridge-object-expired': fromS3('Object Deleted'),
  's3/eventbridge-object-restored': fromS3('Object Restore Completed'),
  's3/sqs-event': [mapS3, { queue: 'SQS' }, [{ body: { bucket: 'xxx', key: 'test.pdf', size: 104681 } }]],
  'sns/base': [
    mapSns,
    { topic: 'ExampleTopic' },
    [{ body: 'Hello from SNS!', subject: 'TestInvoke', attributes: { Test: 'TestString' } }],
  ],
  'sqs/base': [
    mapSqs,
    { queue: 'my-queue' },
    [{ body: 'Test message.', attributes: { testAttr: '100' } }, { body: { message: 'foo1' } }],
  ],
  'sqs/sns-body': [mapSqs, {}, [{ body: { message: 'hello world' }, sns: { subject: undefined } }]],
};

it.each(Object.entries(VALID))('decodes %s', async (name, [map, options, expected]) => {
  expect(await recordsOf(map, read(name), options)).toMatchObject(expected);
});

it('has a case for every event that is not an HTTP request', () => {
  const names = readdirSync(FOLDER, { recursive: true })
    .filter((file) => file.endsWith('.json') && !/^(alb|apigw|lambda|vpc-lattice)|invalid/.test(file))
    .map((file) => file.slice(0, -'.json'.length));
  expect(Object.keys(VALID).sort()).toEqual(names.sort());
});

it.each([{ format: 'json' }, { body: { type: 'object' } }])(
  'fails the damaged Firehose record under %o',
  async (options) => {
    const { app, invoke } = setUp();
    mapFirehose(app, options, () => {});
    expect((await invoke(read('kinesis/firehose-sqs-invalid'))).records).toMatchObject([
      { result: 'ProcessingFailed' },
    ]);
  },
);
