import { resourcesOf, type SamFunction } from './sam-function.js';
import type { Filters, TriggerEvent } from './trigger-events.js';

interface Notification {
  /** The bucket's logical id. */
  bucket: string;
  events: string[];
  prefix: string;
  suffix: string;
}

/**
 * The events for `mapS3` mappings. A notification is a setting of its bucket, so SAM can write one only for a bucket
 * of the same template; `isComplete` is false if a mapping has none there.
 */
export function bucketEvents(mappings: readonly Filters[], fn: SamFunction) {
  const buckets = [...resourcesOf(fn.template, 'AWS::S3::Bucket')];
  let notifications: Notification[] = [];
  let isComplete = true;
  for (const { bucket: name, eventName = 'ObjectCreated:*', prefix = '', suffix = '' } of mappings) {
    const [bucket] = buckets.find(([, { BucketName }]) => name !== undefined && BucketName === name) ?? [];
    const events = [`s3:${eventName.replace(/^s3:/, '')}`];
    if (bucket) notifications = withNotification(notifications, { bucket, events, prefix, suffix });
    else isComplete = false;
  }
  return { events: notifications.map(toEvent), isComplete };
}

/** S3 refuses two notifications that one object could set off, so those become one that covers both. */
function withNotification(known: readonly Notification[], added: Notification): Notification[] {
  const other = known.find((one) => overlap(one, added));
  if (!other) return [...known, added];
  const events = [...new Set([...other.events, ...added.events])];
  const shorter = (a: string, b: string) => (a.length < b.length ? a : b);
  return withNotification(
    known.filter((one) => one !== other),
    {
      bucket: added.bucket,
      events: events.filter((event) => !events.some((kind) => kind !== event && covers(kind, event))),
      prefix: shorter(other.prefix, added.prefix),
      suffix: shorter(other.suffix, added.suffix),
    },
  );
}

function overlap(a: Notification, b: Notification): boolean {
  return (
    a.bucket === b.bucket &&
    (a.prefix.startsWith(b.prefix) || b.prefix.startsWith(a.prefix)) &&
    (a.suffix.endsWith(b.suffix) || b.suffix.endsWith(a.suffix)) &&
    a.events.some((first) => b.events.some((second) => covers(first, second) || covers(second, first)))
  );
}

function covers(kind: string, event: string): boolean {
  return kind.endsWith('*') ? event.startsWith(kind.slice(0, -1)) : kind === event;
}

function toEvent({ bucket, events, prefix, suffix }: Notification): TriggerEvent {
  const Rules = Object.entries({ prefix, suffix }).flatMap(([Name, Value]) => (Value ? [{ Name, Value }] : []));
  const filter = Rules.length > 0 && { Filter: { S3Key: { Rules } } };
  return {
    words: `s3 ${bucket} ${prefix} ${suffix}`,
    types: ['S3'],
    properties: () => ({ Bucket: { Ref: bucket }, Events: events, ...filter }),
  };
}
