import { isRecord } from '../../../util/record.js';
import type { Envelope, EventRecord } from '../envelope.js';
import { mapper, type PayloadOptions } from '../mapper.js';
import { Payload, textOrBytes } from '../payload.js';
import { at, bytes, damaged, number, optionalNumber, optionalText, text } from '../read-record.js';

/** The `body` of a tombstone is null. The key and the headers are text if they are UTF-8, and otherwise bytes. */
export interface KafkaRecord<Body = unknown> extends EventRecord<Body> {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly key: string | Buffer | undefined;
  /** The last value of each. */
  readonly headers: Readonly<Record<string, string | Buffer | undefined>>;
}

export interface KafkaOptions extends PayloadOptions {
  /** Only this topic. */
  topic?: string;
}

const kafka: Envelope<KafkaRecord> = {
  kind: 'kafka',
  label: 'mapKafka',
  settings: ['format'],
  filters: { topic: ({ topic }, wanted) => topic === wanted },
  split(event) {
    if (!isRecord(event) || !isRecord(event.records)) return undefined;
    const isKafka = event.eventSource === 'aws:kafka' || event.eventSource === 'SelfManagedKafka';
    return isKafka ? Object.values(event.records).flat() : undefined;
  },
  identify: (raw) =>
    `${optionalText(raw, 'topic')}-${optionalNumber(raw, 'partition')}@${optionalNumber(raw, 'offset')}`,
  read(raw) {
    const [key, value] = ['key', 'value'].map((path) => ((at(raw, path) ?? null) === null ? null : bytes(raw, path)));
    return {
      body: value ? new Payload(value) : null,
      topic: text(raw, 'topic'),
      partition: number(raw, 'partition'),
      offset: number(raw, 'offset'),
      key: key ? textOrBytes(key) : undefined,
      headers: readHeaders(at(raw, 'headers') ?? []),
    };
  },
  // Every partition is read again after a failure, so going on with the others would only repeat their work.
  sequenceOf: () => 'batch',
};

/** Each value is a list of Java's signed bytes, which `Buffer.from` wraps round. */
function readHeaders(list: unknown): KafkaRecord['headers'] {
  if (!Array.isArray(list)) damaged('headers', 'a list');
  const headers: Record<string, string | Buffer | undefined> = Object.create(null);
  for (const [name, value] of list.filter(isRecord).flatMap((header) => Object.entries(header))) {
    headers[name] = Array.isArray(value) ? textOrBytes(Buffer.from(value)) : undefined;
  }
  return headers;
}

/**
 * Handles records from Amazon MSK or a self-managed cluster, in order. The first failure fails the invocation.
 *
 * @example
 * mapKafka(app, { topic: 'payments', body: Payment }, (record) => new Settle(record.body));
 */
export const mapKafka = /* @__PURE__ */ mapper<KafkaRecord, KafkaOptions, null>(kafka);
