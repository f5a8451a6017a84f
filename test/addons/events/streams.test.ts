import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  FirehoseResults,
  mapCloudWatchLogs,
  mapDynamoDbStream,
  mapFirehose,
  mapKafka,
  mapKinesis,
} from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/events/index.js';
import { bodies, failedIds, failOn, Order, recordsOf, setUp } from './harness.js';

const control = gzipSync(JSON.stringify({ messageType: 'CONTROL_MESSAGE', logGroup: '', logEvents: [] }));

describe('mapKinesis', () => {
  it('stops at the first failure, and names that record', async () => {
    const { app, invoke } = setUp();
    const seen = [];
    mapKinesis(app, failOn('b', seen));
    expect(failedIds(await invoke(testEvents.kinesis(bodies('a', 'b', 'c'))))).toEqual(['2']);
    expect(seen).toEqual(['a', 'b']);
  });

  it('fails a record whose base64 is damaged', async () => {
    const { app, invoke } = setUp();
    mapKinesis(app, () => {});
    const event = testEvents.kinesis(bodies('a'));
    event.Records[0].kinesis.data = 'aGV*bG8=';
    expect(failedIds(await invoke(event))).toEqual(['1']);
  });

  it.each(['clicks', 'arn:aws:kinesis:r:1:stream/clicks'])('knows a consumer of the stream %s', async (stream) => {
    const from = (name) =>
      testEvents.kinesis(bodies(1), { stream: `arn:aws:kinesis:r:1:stream/${name}/consumer/c:17` });
    expect(await recordsOf(mapKinesis, from('clicks'), { stream })).toHaveLength(1);
    expect(await recordsOf(mapKinesis, from('clicks2'), { stream })).toHaveLength(0);
  });

  it('is not held up by a control message of CloudWatch Logs', async () => {
    const event = testEvents.kinesis(bodies(control, { id: 1 }));
    expect(await recordsOf(mapKinesis, event, { body: Order })).toMatchObject([{ id: '2' }]);
  });
});

describe('mapDynamoDbStream', () => {
  const keys = { id: 1 };
  const withImage = (NewImage) => {
    const event = testEvents.dynamoDbStream([{ keys, newImage: {} }]);
    event.Records[0].dynamodb.NewImage = NewImage;
    return event;
  };

  it('gives plain values for every type', async () => {
    const plain = {
      s: '',
      n: -1.5,
      big: 2n ** 53n + 1n,
      b: Buffer.from([255]),
      no: false,
      nil: null,
      m: { l: [1, {}] },
    };
    const sets = { ss: new Set(['a']), ns: new Set([1, 2]), bs: new Set([Buffer.from([1])]) };
    const event = testEvents.dynamoDbStream([{ keys, newImage: { ...plain, ...sets } }], { table: 'items' });
    const [{ body }] = await recordsOf(mapDynamoDbStream, event, { table: 'items' });
    expect(body).toEqual({ ...plain, ss: ['a'], ns: [1, 2], bs: [Buffer.from([1])] });
  });

  it.each([
    ['9007199254740991', 9007199254740991],
    ['-9007199254740993', -9007199254740993n],
    ['0.1', 0.1],
    ['19.90', 19.9],
    ['0.0', 0],
    ['0.00000001', 1e-8],
    ['1E+3', 1000],
    ['0.12345678901234567890123', '0.12345678901234567890123'],
  ])('loses no digit of %s', async (N, expected) => {
    expect((await recordsOf(mapDynamoDbStream, withImage({ n: { N } })))[0].body.n).toBe(expected);
  });

  it('keeps an attribute named __proto__ as data', async () => {
    const [{ body }] = await recordsOf(mapDynamoDbStream, withImage(JSON.parse('{"__proto__":{"M":{"a":{"N":"1"}}}}')));
    expect([body.a, Object.keys(body)]).toEqual([undefined, ['__proto__']]);
  });

  it.each([{ N: 'x' }, { N: '' }, { S: 1 }, { X: 'a' }, { constructor: 1 }, {}, null])('fails on %j', async (bad) => {
    const { app, invoke } = setUp();
    mapDynamoDbStream(app, () => {});
    expect(failedIds(await invoke(withImage({ bad })))).toEqual(['1']);
  });

  it('makes the body the newest that the record has of the item', async () => {
    const [oldImage, newImage] = [{ v: 1 }, { v: 2 }];
    const event = testEvents.dynamoDbStream([
      { keys, oldImage, newImage },
      { keys, oldImage, expired: true },
      { keys },
    ]);
    expect(await recordsOf(mapDynamoDbStream, event)).toMatchObject([
      { eventName: 'MODIFY', body: newImage, oldImage, keys, expired: false },
      { eventName: 'REMOVE', body: oldImage, expired: true },
      { eventName: 'REMOVE', body: keys },
    ]);
  });

  it('stops at the first failure', async () => {
    const event = testEvents.dynamoDbStream([{ keys }, { keys: { id: 'x' } }, { keys }]);
    expect(await recordsOf(mapDynamoDbStream, event, { body: Order })).toMatchObject([{ id: '1' }]);
  });
});

describe('mapKafka', () => {
  it.each([false, true])('reads text, bytes and tombstones (self-managed: %s)', async (selfManaged) => {
    const binary = Buffer.from([0xff, 0x80]);
    const records = [
      { body: { id: 1 }, key: 'k', headers: { city: 'Zürich', seal: binary } },
      { body: binary, key: binary },
      { body: null, partition: 1, offset: 7 },
    ];
    const event = testEvents.kafka(records, { topic: 'orders', selfManaged });
    const seen = await recordsOf(mapKafka, event, { topic: 'orders' });
    expect(seen).toMatchObject(records);
    expect(seen[2]).toMatchObject({ id: 'orders-1@7', key: undefined });
  });

  it('lets a tombstone past a schema only if it allows null', async () => {
    const event = testEvents.kafka(bodies(null));
    await expect(recordsOf(mapKafka, event, { body: Order })).rejects.toThrow('schema');
    expect(await recordsOf(mapKafka, event, { body: { ...Order, type: ['object', 'null'] } })).toHaveLength(1);
  });

  it('stops at the first failure, and fails the invocation', async () => {
    const { app, invoke } = setUp();
    const seen = [];
    mapKafka(app, failOn(2, seen));
    await expect(invoke(testEvents.kafka(bodies(1, 2, 3)))).rejects.toThrow('2 of 3 kafka records');
    expect(seen).toEqual([1, 2]);
  });
});

describe('mapFirehose', () => {
  const transform = async (event, factory) => {
    const { app, invoke, logs } = setUp();
    mapFirehose(app, factory);
    return { ...(await invoke(event)), logs };
  };
  const base64 = (text) => Buffer.from(text).toString('base64');

  it('answers for each record', async () => {
    const results = {
      keep: undefined,
      nothing: null,
      text: 'é\n',
      json: { a: 1 },
      drop: FirehoseResults.drop(),
      fail: new Error('no'),
      unwritable: { a: 1n },
      opaque: new Map([['a', 1]]),
      keyed: FirehoseResults.ok(Buffer.from('b'), { partitionKeys: { day: '1' } }),
    };
    const event = testEvents.firehose(Object.keys(results).map((name) => ({ id: name, body: name })));
    expect((await transform(event, ({ body }) => results[body])).records).toEqual([
      { recordId: 'keep', result: 'Ok', data: base64('keep') },
      { recordId: 'nothing', result: 'Ok', data: base64('nothing') },
      { recordId: 'text', result: 'Ok', data: base64('é\n') },
      { recordId: 'json', result: 'Ok', data: base64('{"a":1}') },
      { recordId: 'drop', result: 'Dropped', data: base64('drop') },
      { recordId: 'fail', result: 'ProcessingFailed', data: base64('fail') },
      { recordId: 'unwritable', result: 'ProcessingFailed', data: base64('unwritable') },
      { recordId: 'opaque', result: 'ProcessingFailed', data: base64('opaque') },
      { recordId: 'keyed', result: 'Ok', data: base64('b'), metadata: { partitionKeys: { day: '1' } } },
    ]);
  });

  it('fails only the records that grew most when the answer would be too large', async () => {
    const event = testEvents.firehose(bodies(2e6, 3e6, 2e6));
    const { records, logs } = await transform(event, ({ body }) => 'x'.repeat(body));
    expect(records.map(({ result }) => result)).toEqual(['Ok', 'ProcessingFailed', 'Ok']);
    expect(JSON.stringify({ records }).length).toBeLessThan(6 * 1024 * 1024);
    expect(logs).toMatchObject([{ level: 'ERROR', recordId: '2' }]);
  });

  it('drops a control message of CloudWatch Logs', async () => {
    expect((await transform(testEvents.firehose(bodies(control)), () => 'x')).records[0].result).toBe('Dropped');
  });

  it('reads and answers in the format of a stream from Amazon MSK', async () => {
    const event = { ...testEvents.firehose([]), records: [{ recordId: '1', kafkaRecordValue: base64('a') }] };
    const { records } = await transform(event, ({ body }) => `${body}b`);
    expect(records).toEqual([{ recordId: '1', result: 'Ok', kafkaRecordValue: base64('ab') }]);
  });
});

describe('mapCloudWatchLogs', () => {
  it('unzips the batch of its own log group, and fails the invocation for another', async () => {
    const event = testEvents.cloudWatchLogs(['one', 'two'], { logGroup: '/aws/api' });
    const [{ body }] = await recordsOf(mapCloudWatchLogs, event, { logGroup: '/aws/api' });
    expect(body.logEvents.map(({ message }) => message)).toEqual(['one', 'two']);
    await expect(recordsOf(mapCloudWatchLogs, event, { logGroup: '/aws' })).rejects.toThrow('No mapping');
  });

  it('acknowledges a control message without the factory', async () => {
    const event = { awslogs: { data: control.toString('base64') } };
    expect(await recordsOf(mapCloudWatchLogs, event, { logGroup: '/aws/api' })).toEqual([]);
    expect(await recordsOf(mapCloudWatchLogs, event)).toEqual([]);
  });
});
