import { reportEveryFailure } from '../batch-item-failures.js';
import type { Envelope, EventRecord } from '../envelope.js';
import { type BatchOptions, mapper, type PayloadOptions } from '../mapper.js';
import { type MessageAttributes, readAttributes } from '../message-attributes.js';
import { Payload } from '../payload.js';
import { at, isResource, optionalText, recordsFrom, text, textOrEmpty } from '../read-record.js';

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
}

const sqs: Envelope<SqsRecord> = {
  kind: 'sqs',
  label: 'mapSqs',
  settings: ['format', 'reportBatchItemFailures', 'concurrency'],
  filters: { queue: ({ queueArn }, wanted) => isResource(queueArn, wanted) },
  split: (event) => recordsFrom('aws:sqs', event),
  identify: (raw) => at(raw, 'messageId'),
  read(raw) {
    const sent = text(raw, 'body');
    const notification = snsNotification(sent);
    return {
      body: new Payload(notification ? text(notification, 'Message') : sent),
      queueArn: textOrEmpty(raw, 'eventSourceARN'),
      attributes: readAttributes(at(raw, 'messageAttributes'), at(notification, 'MessageAttributes')),
      receiveCount: Number(optionalText(raw, 'attributes.ApproximateReceiveCount') ?? 1),
      groupId: optionalText(raw, 'attributes.MessageGroupId'),
      sns: notification && { topicArn: text(notification, 'TopicArn'), subject: optionalText(notification, 'Subject') },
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
