import type { Envelope, EventRecord } from '../envelope.js';
import { mapper, type PayloadOptions } from '../mapper.js';
import { Payload } from '../payload.js';
import {
  at,
  isResource,
  type MessageAttributes,
  optionalText,
  readAttributes,
  recordsFrom,
  text,
  textOrEmpty,
} from '../read-record.js';

export interface SnsRecord<Body = unknown> extends EventRecord<Body> {
  readonly topicArn: string;
  readonly subject: string | undefined;
  readonly attributes: MessageAttributes;
}

export interface SnsOptions extends PayloadOptions {
  /** Only this topic, by name or ARN. */
  topic?: string;
}

const sns: Envelope<SnsRecord> = {
  kind: 'sns',
  label: 'mapSns',
  settings: ['format'],
  filters: { topic: ({ topicArn }, wanted) => isResource(topicArn, wanted) },
  split: (event) => recordsFrom('aws:sns', event),
  identify: (raw, index) => optionalText(raw, 'Sns.MessageId') || String(index),
  read: (raw) => ({
    body: new Payload(text(raw, 'Sns.Message')),
    topicArn: textOrEmpty(raw, 'Sns.TopicArn'),
    subject: optionalText(raw, 'Sns.Subject'),
    attributes: readAttributes(at(raw, 'Sns.MessageAttributes')),
  }),
};

/**
 * Handles messages that SNS delivers to the function. A failure fails the invocation.
 *
 * @example
 * mapSns(app, { topic: 'signups', body: Signup }, (record) => new Welcome(record.body));
 */
export const mapSns = /* @__PURE__ */ mapper<SnsRecord, SnsOptions>(sns);
