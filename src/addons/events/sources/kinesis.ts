import { type Envelope, type EventRecord, reportFirstFailure } from '../envelope.js';
import { type BatchOptions, mapper, type PayloadOptions } from '../mapper.js';
import { Payload } from '../payload.js';
import { at, bytes, isResource, recordsFrom, textOrEmpty } from '../read-record.js';
import { isControlMessage } from './cloudwatch-logs.js';

/** Its `id` is the sequence number. */
export interface KinesisRecord<Body = unknown> extends EventRecord<Body> {
  readonly streamArn: string;
  readonly partitionKey: string;
}

export interface KinesisOptions extends PayloadOptions, BatchOptions {
  /** Only this stream, by name or ARN. */
  stream?: string;
}

const kinesis: Envelope<KinesisRecord> = {
  kind: 'kinesis',
  label: 'mapKinesis',
  settings: ['format', 'reportBatchItemFailures'],
  filters: { stream: ({ streamArn }, wanted) => isResource(streamArn, wanted) },
  split: (event) => recordsFrom('aws:kinesis', event),
  identify: (raw) => at(raw, 'kinesis.sequenceNumber'),
  read: (raw) => ({
    body: new Payload(bytes(raw, 'kinesis.data')),
    streamArn: textOrEmpty(raw, 'eventSourceARN'),
    partitionKey: textOrEmpty(raw, 'kinesis.partitionKey'),
  }),
  sequenceOf: () => 'shard',
  isProbe: isControlMessage,
  answer: reportFirstFailure,
};

/**
 * Handles a Kinesis data stream, in order. It stops at the first failure, and the answer names that record.
 * **The trigger needs `ReportBatchItemFailures`, or AWS moves past it.**
 *
 * @example
 * mapKinesis(app, { stream: 'clicks', body: Click }, (record) => new CountClick(record.body));
 */
export const mapKinesis = /* @__PURE__ */ mapper<KinesisRecord, KinesisOptions>(kinesis);
