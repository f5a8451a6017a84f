import { REGION } from '../../gateway/request.js';
import { arnOf, toBase64, toBytes } from './encode.js';

interface StreamRecord {
  body: unknown;
  /** Defaults to `1`, `2` and so on. */
  id?: string;
}

interface StreamOptions {
  /** A name or an ARN. */
  stream?: string;
}

export function kinesis(
  records: readonly (StreamRecord & { partitionKey?: string })[],
  { stream = 'stream' }: StreamOptions = {},
) {
  const Records = records.map(({ body, id, partitionKey = 'key' }, index) => {
    const sequenceNumber = id ?? String(index + 1);
    const approximateArrivalTimestamp = Date.now() / 1000;
    const data = toBase64(body);
    return {
      kinesis: { kinesisSchemaVersion: '1.0', partitionKey, sequenceNumber, data, approximateArrivalTimestamp },
      eventSource: 'aws:kinesis',
      eventVersion: '1.0',
      eventID: `shardId-000000000000:${sequenceNumber}`,
      eventName: 'aws:kinesis:record',
      awsRegion: REGION,
      eventSourceARN: arnOf('kinesis', stream, 'stream/'),
    };
  });
  return { Records };
}

export function firehose(records: readonly StreamRecord[], { stream = 'stream' }: StreamOptions = {}) {
  return {
    invocationId: 'invocation-1',
    deliveryStreamArn: arnOf('firehose', stream, 'deliverystream/'),
    region: REGION,
    records: records.map(({ body, id }, index) => ({
      recordId: id ?? String(index + 1),
      approximateArrivalTimestamp: Date.now(),
      data: toBase64(body),
    })),
  };
}

interface KafkaRecord {
  /** Null makes a tombstone. */
  body: unknown;
  key?: string | Uint8Array;
  partition?: number;
  offset?: number;
  headers?: Readonly<Record<string, string | Uint8Array>>;
}

export function kafka(records: readonly KafkaRecord[], options: { topic?: string; selfManaged?: boolean } = {}) {
  const { topic = 'topic', selfManaged = false } = options;
  const byPartition: Record<string, object[]> = {};
  for (const { body, key, partition = 0, offset, headers = {} } of records) {
    const earlier = byPartition[`${topic}-${partition}`] ?? [];
    byPartition[`${topic}-${partition}`] = earlier;
    earlier.push({
      topic,
      partition,
      offset: offset ?? earlier.length,
      timestamp: Date.now(),
      timestampType: 'CREATE_TIME',
      ...(key !== undefined && { key: toBase64(key) }),
      ...(body !== null && { value: toBase64(body) }),
      headers: Object.entries(headers).map(([name, value]) => ({ [name]: [...Int8Array.from(toBytes(value))] })),
    });
  }
  const source = selfManaged
    ? { eventSource: 'SelfManagedKafka' }
    : { eventSource: 'aws:kafka', eventSourceArn: arnOf('kafka', 'cluster/1', 'cluster/') };
  return { ...source, bootstrapServers: 'broker.invalid:9092', records: byPartition };
}
