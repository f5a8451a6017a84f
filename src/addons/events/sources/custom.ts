import { isRecord } from '../../../util/record.js';
import type { Envelope, EventRecord } from '../envelope.js';
import { type BodyOptions, type Mapper, mapper } from '../mapper.js';

export interface EventSourceDefinition<Raw, Decoded extends { body: unknown }> {
  /** Names the source in the log and in errors. */
  name: string;
  /** The event's records, or undefined for an event of another source. It is asked of HTTP requests too. */
  records(event: unknown): readonly Raw[] | undefined;
  /** What the factory gets, beside `id` and `raw`. Throwing fails the record. */
  decode(raw: Raw): Decoded;
  /** Defaults to the record's place in the batch. */
  id?(raw: Raw): string;
  /** Stops at the first failure. The records after it count as failed. */
  ordered?: boolean;
  /** Makes the function's answer, which must tell the source what failed. Without it, a failure fails the invocation. */
  respond?(
    outcomes: readonly { readonly id: string; readonly raw: Raw; readonly failed: boolean; readonly result: unknown }[],
  ): unknown;
}

type CustomRecord<Raw, Decoded> = Decoded & EventRecord & { readonly raw: Raw };

/**
 * Makes a mapping function like `mapSqs` for a source that has none.
 *
 * @example
 * const mapJob = defineEventSource({
 *   name: 'job',
 *   records: (event) => (event as { jobs?: string[] } | null)?.jobs,
 *   decode: (line) => ({ body: JSON.parse(line) }),
 * });
 * mapJob(app, { body: Job }, (record) => new RunJob(record.body));
 */
export function defineEventSource<Raw, Decoded extends { body: unknown }>(
  definition: EventSourceDefinition<Raw, Decoded>,
): Mapper<CustomRecord<Raw, Decoded>, BodyOptions> {
  const { name, records, decode, id, ordered, respond } = definition;
  if (typeof name !== 'string' || name === '' || typeof records !== 'function' || typeof decode !== 'function') {
    throw new TypeError('defineEventSource needs a name, and the functions records and decode');
  }
  const envelope: Envelope = {
    kind: name,
    label: `The event source "${name}"`,
    isCustom: true,
    settings: [],
    filters: {},
    split(event) {
      const found = records(event);
      return Array.isArray(found) ? found : undefined;
    },
    identify: (raw, index) => (id ? id(raw as Raw) : String(index)),
    read(raw) {
      const decoded = decode(raw as Raw);
      if (!isRecord(decoded) || !('body' in decoded)) throw new TypeError('decode must give an object with a body');
      return { ...decoded, body: copy(decoded.body) };
    },
    sequenceOf: () => (ordered ? 'batch' : undefined),
    ...(respond && { answer: (outcomes) => respond(outcomes as never) }),
  };
  return mapper(envelope) as never;
}

/** Validation fills in defaults, and the body may be a part of the event, which must not change. */
function copy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copy);
  if (!isRecord(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copy(member)]));
}
