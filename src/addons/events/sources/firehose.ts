import { isRecord } from '../../../util/record.js';
import type { Envelope, EventRecord } from '../envelope.js';
import { answerFirehose, dataField, toFirehoseResult } from '../firehose-answer.js';
import { mapper, type PayloadOptions } from '../mapper.js';
import { Payload } from '../payload.js';
import { at, bytes, isResource, textOrEmpty } from '../read-record.js';
import { isControlMessage } from './cloudwatch-logs.js';

export interface FirehoseRecord<Body = unknown> extends EventRecord<Body> {
  readonly streamArn: string;
}

export interface FirehoseOptions extends PayloadOptions {
  /** Only this Firehose stream, by name or ARN. */
  stream?: string;
}

const firehose: Envelope<FirehoseRecord> = {
  kind: 'firehose',
  label: 'mapFirehose',
  settings: ['format'],
  filters: { stream: ({ streamArn }, wanted) => isResource(streamArn, wanted) },
  split(event) {
    // Kinesis Data Analytics sends the same shape, with the ARN of an application, and takes other verdicts.
    if (!isRecord(event) || !Array.isArray(event.records) || event.applicationArn !== undefined) return undefined;
    return (event.deliveryStreamArn ?? event.invocationId) === undefined ? undefined : event.records;
  },
  identify: (raw) => at(raw, 'recordId'),
  read: (raw, event) => ({
    body: new Payload(bytes(raw, dataField(raw))),
    streamArn: textOrEmpty(event, 'deliveryStreamArn'),
  }),
  isProbe: isControlMessage,
  encode: toFirehoseResult,
  answer: answerFirehose,
};

/**
 * Transforms a Firehose stream's records. What the factory or its command gives is delivered in the record's place;
 * giving nothing delivers it as it came. A record that fails goes to the stream's error output.
 *
 * @example
 * mapFirehose(app, { body: Click }, ({ body }) => (body.bot ? FirehoseResults.drop() : `${JSON.stringify(body)}\n`));
 */
export const mapFirehose = /* @__PURE__ */ mapper<FirehoseRecord, FirehoseOptions>(firehose);
