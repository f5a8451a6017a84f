import { type Envelope, type EventRecord, reportEveryFailure } from '../envelope.js';
import { type BatchOptions, mapper, type PayloadOptions } from '../mapper.js';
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

export interface SqsRecord<Body = unknown> extends EventRecord<Body> {
  readonly queueArn: string;
  /** The message attributes, with those of an SNS notification inside. */
  readonly attributes: MessageAttributes;
  /** 1 on the first delivery. */
  readonly receiveCount: number;
  readonly groupId: string | undefined;
  /** Set if the message was an SNS notification, in which case `body` is what was published. */
  readonly sns: { readonly topicArn: string; readonly subject: string | undefined } | undefined;
}

export interface SqsOptions extends PayloadOptions, BatchOptions {
  /** Only this queue, by name or ARN. */
  queue?: string;
  /** How many messages are handled at once. Defaults to 1. A FIFO group stays in order. */
  concurrency?: number;
  /** `false` leaves a body that looks like an SNS notification as it was sent. */
  unwrapSns?: boolean;
}

const sqs: Envelope<SqsRecord> = {
  kind: 'sqs',
  label: 'mapSqs',
  settings: ['format', 'reportBatchItemFailures', 'concurrency', 'unwrapSns'],
  filters: { queue: ({ queueArn }, wanted) => isResource(queueArn, wanted) },
  split: (event) => recordsFrom('aws:sqs', event),
  identify: (raw) => at(raw, 'messageId'),
  read(raw) {
    return {
      body: new Payload(text(raw, 'body')),
      queueArn: textOrEmpty(raw, 'eventSourceARN'),
      attributes: readAttributes(at(raw, 'messageAttributes')),
      receiveCount: Number(optionalText(raw, 'attributes.ApproximateReceiveCount') ?? 1),
      groupId: optionalText(raw, 'attributes.MessageGroupId'),
      sns: undefined,
    };
  },
  unwrap(record) {
    const notification = snsNotification(text(record.raw, 'body'));
    if (!notification) return record;
    return {
      ...record,
      body: new Payload(text(notification, 'Message')),
      // Any sender can write a body, so what it says never replaces the message's own attributes.
      attributes: readAttributes(at(notification, 'MessageAttributes'), at(record.raw, 'messageAttributes')),
      sns: { topicArn: text(notification, 'TopicArn'), subject: optionalText(notification, 'Subject') },
    };
  },
  sequenceOf: (raw) => (isFifo(raw) ? (optionalText(raw, 'attributes.MessageGroupId') ?? '') : undefined),
  answer: reportEveryFailure,
};

/** A group alone does not tell: on a standard queue it names a tenant, and promises no order. */
function isFifo(raw: unknown): boolean {
  const fifoOnly = at(raw, 'attributes.SequenceNumber') ?? at(raw, 'attributes.MessageDeduplicationId');
  const queue = optionalText(raw, 'eventSourceARN');
  return Boolean(fifoOnly || (queue ? queue.endsWith('.fifo') : at(raw, 'attributes.MessageGroupId')));
}

/** What SNS wraps a message in, unless the subscription has raw delivery. */
function snsNotification(body: string): object | undefined {
  if (!body.includes('"TopicArn"')) return undefined;
  try {
    const parsed = JSON.parse(body);
    const { Type, TopicArn, Message } = parsed;
    return Type === 'Notification' && typeof TopicArn === 'string' && typeof Message === 'string' ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Handles SQS messages. The answer names those that failed and, on a FIFO queue, the rest of their groups.
 * **The trigger needs `ReportBatchItemFailures`, or AWS deletes them.**
 *
 * @example
 * mapSqs(app, { queue: 'orders', body: Order }, (record) => new PlaceOrder(record.body));
 */
export const mapSqs = /* @__PURE__ */ mapper<SqsRecord, SqsOptions>(sqs);
