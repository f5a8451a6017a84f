import type { Filters } from './triggers.js';

export interface BucketNotification {
  /** Such as `s3:ObjectCreated:*`. */
  events: string[];
  /** Both are encoded as S3 compares them, and empty if they limit nothing. */
  prefix: string;
  suffix: string;
}

type Notification = BucketNotification & { bucket: string | null };

/** The notifications for `mapS3` mappings. */
export function bucketNotifications(mappings: readonly Filters[]): (Notification & { warnings: string[] })[] {
  const notifications = mappings.map((filters) => toNotification(filters, 'ObjectCreated:*')).reduce(withAdded, []);
  const handled = mappings.map((filters) => toNotification(filters, '*'));
  return notifications.map((notification) => {
    const isHandled = notification.events.every((event) => handled.some((one) => takesAll(one, notification, event)));
    return { ...notification, warnings: isHandled ? [] : [tooWide(notification.bucket)] };
  });
}

function tooWide(bucket: string | null): string {
  return (
    `The mapS3 mappings of ${bucket ?? 'the bucket'} overlap, and S3 refuses two notifications that do. The one that ` +
    'covers them also sends objects that no mapping matches, and those invocations fail. Give the mappings ' +
    'prefixes that do not overlap, or add a mapping for the whole bucket that ignores the rest.'
  );
}

function toNotification({ bucket, eventName, prefix = '', suffix = '' }: Filters, unnamed: string): Notification {
  const events = [`s3:${(eventName ?? unnamed).replace(/^s3:/, '')}`];
  return { bucket: bucket ?? null, events, prefix: encodeKey(prefix), suffix: encodeKey(suffix) };
}

/** As a form's field is, but for the slash. */
function encodeKey(key: string): string {
  return new URLSearchParams({ '': key }).toString().slice(1).replaceAll('%2F', '/');
}

/** S3 refuses two notifications that one object could set off, so those become one that covers both. */
function withAdded(known: Notification[], added: Notification): Notification[] {
  const other = known.find((one) => overlap(one, added));
  if (!other) return [...known, added];
  const events = [...new Set([...other.events, ...added.events])];
  const shorter = (a: string, b: string) => (a.length < b.length ? a : b);
  return withAdded(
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

/** True if `mapping` matches every object for which `sent` sends `event`. */
function takesAll(mapping: Notification, sent: Notification, event: string): boolean {
  return (
    (mapping.bucket === null || mapping.bucket === sent.bucket) &&
    sent.prefix.startsWith(mapping.prefix) &&
    sent.suffix.endsWith(mapping.suffix) &&
    mapping.events.some((kind) => covers(kind, event))
  );
}

function covers(kind: string, event: string): boolean {
  return kind.endsWith('*') ? event.startsWith(kind.slice(0, -1)) : kind === event;
}
