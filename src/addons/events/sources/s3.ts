import type { App } from '../../../router/app/create-app.js';
import type { Invocation } from '../../../router/app/invocation.js';
import { isRecord } from '../../../util/record.js';
import type { Envelope, EventRecord } from '../envelope.js';
import type { BatchOptions, BodyOptions, Mapper } from '../mapper.js';
import { toMapping } from '../mapping.js';
import {
  at,
  damaged,
  isResource,
  optionalNumber,
  optionalText,
  recordsFrom,
  text,
  textOrEmpty,
} from '../read-record.js';
import { RecordSource } from '../record-source.js';
import { mapSqs } from './sqs.js';

export interface S3Object {
  readonly bucket: string;
  /** Decoded, as `GetObject` takes it. */
  readonly key: string;
  readonly size?: number;
  readonly eTag?: string;
  readonly versionId?: string;
  /** Orders the events of one key. */
  readonly sequencer?: string;
}

export interface S3Record<Body = S3Object> extends EventRecord<Body> {
  /** Such as `ObjectCreated:Put`. */
  readonly eventName: string;
  /** Set if the notification came through a queue. */
  readonly queueArn: string | undefined;
}

export interface S3Options extends BodyOptions, BatchOptions {
  /** Only this bucket, by name. */
  bucket?: string;
  /** Only keys that start with this. */
  prefix?: string;
  /** Only keys that end with this. */
  suffix?: string;
  /** Only this event, such as `ObjectCreated:Put`, or this kind, such as `ObjectCreated:*`. */
  eventName?: string;
  /** Takes the notifications from this SQS queue, by name or ARN. Failures are then reported as `mapSqs` does. */
  queue?: string;
}

const s3: Envelope<S3Record> = {
  kind: 's3',
  label: 'mapS3',
  settings: [],
  filters: {
    bucket: ({ body }, wanted) => body.bucket === wanted,
    prefix: ({ body }, wanted) => body.key.startsWith(wanted),
    suffix: ({ body }, wanted) => body.key.endsWith(wanted),
    eventName({ eventName }, wanted) {
      // A bucket's configuration has `s3:` in front of the name, and its notifications do not.
      const name = wanted.replace(/^s3:/, '');
      return name.endsWith('*') ? eventName.startsWith(name.slice(0, -1)) : eventName === name;
    },
    queue: ({ queueArn }, wanted) => isResource(queueArn, wanted),
  },
  split: (event) => (isTestEvent(event) ? [] : recordsFrom('aws:s3', event)),
  identify: (raw, index) => optionalText(raw, 'responseElements.x-amz-request-id') || String(index),
  read: (raw, carrier) => ({
    body: readObject(at(raw, 's3')),
    eventName: textOrEmpty(raw, 'eventName'),
    queueArn: optionalText(carrier, 'queueArn'),
  }),
};

/** S3 sends one when a notification is set up. */
function isTestEvent(event: unknown): boolean {
  return isRecord(event) && event.Event === 's3:TestEvent' && event.Records === undefined;
}

function readObject(entity: unknown): S3Object {
  const optional = Object.entries({
    size: optionalNumber(entity, 'object.size'),
    eTag: optionalText(entity, 'object.eTag'),
    versionId: optionalText(entity, 'object.versionId'),
    sequencer: optionalText(entity, 'object.sequencer'),
  });
  return {
    bucket: text(entity, 'bucket.name'),
    key: decodeKey(text(entity, 'object.key')),
    ...Object.fromEntries(optional.filter(([, value]) => value !== undefined)),
  };
}

/** Keys are encoded as a form's fields are: `+` is a space. */
function decodeKey(key: string): string {
  try {
    return decodeURIComponent(key.replaceAll('+', ' '));
  } catch {
    return damaged('object.key', 'URL-encoded');
  }
}

/**
 * Handles a bucket's notifications, sent straight to the function or through a queue.
 *
 * @example
 * mapS3(app, { bucket: 'photos', suffix: '.jpg' }, ({ body }) => new MakeThumbnail(body.bucket, body.key));
 */
export const mapS3: Mapper<S3Record, S3Options> = (app: App, ...given: unknown[]) => {
  const isQueued = at(given[0], 'queue') !== undefined;
  const mapping = toMapping(isQueued ? { ...s3, settings: ['reportBatchItemFailures'] } : s3, given);
  const { filters, reportBatchItemFailures } = mapping;
  const { queue } = filters;
  const source = RecordSource.of(app, s3);
  const sibling = source.mappings.find((other) => other.filters.queue === queue);
  if (sibling && sibling.reportBatchItemFailures !== reportBatchItemFailures) {
    throw new Error(`mapS3: the mappings of queue "${queue}" must agree on reportBatchItemFailures`);
  }
  source.add(mapping);
  if (queue === undefined || sibling) return;
  mapSqs(app, { queue, reportBatchItemFailures }, async (message, context) => {
    const notifications = s3.split(message.body) ?? damaged('the message', 'an S3 notification');
    for (const raw of notifications) await source.handleNested(raw, message, context as Invocation);
  });
};
