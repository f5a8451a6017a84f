import type { Invocation } from '../../router/app/invocation.js';
import { HttpResult } from '../../router/http/result.js';
import { LAMBDA_RESPONSE_BYTES } from '../../router/lambda/adapter.js';
import { PROBE, type RecordOutcome } from './envelope.js';
import { at, optionalText } from './read-record.js';

type PartitionKeys = Readonly<Record<string, string>>;

/** What Firehose is to do with a record. */
export class FirehoseResult {
  /** @internal */
  readonly verdict: 'Ok' | 'Dropped' | 'ProcessingFailed';
  /** @internal In base64. Undefined keeps the record's own. */
  readonly data: string | undefined;
  /** @internal */
  readonly partitionKeys: PartitionKeys | undefined;

  /** @internal */
  constructor(verdict: FirehoseResult['verdict'], data?: string, partitionKeys?: PartitionKeys) {
    this.verdict = verdict;
    this.data = data;
    this.partitionKeys = partitionKeys;
  }
}

/** Answers for `mapFirehose` that need more than a plain value. */
export const FirehoseResults = {
  /** Delivers `data`, or the record as it came, with keys for dynamic partitioning. */
  ok: (data?: unknown, options?: { partitionKeys?: PartitionKeys }): FirehoseResult =>
    new FirehoseResult('Ok', toBase64(data), options?.partitionKeys),
  /** Leaves the record out on purpose. Nothing else does, so that a stray `null` cannot lose one. */
  drop: (): FirehoseResult => new FirehoseResult('Dropped'),
};

export function toFirehoseResult(result: unknown): FirehoseResult {
  if (result instanceof FirehoseResult) return result;
  return FirehoseResults.ok(result instanceof HttpResult ? result.body : result);
}

function toBase64(data: unknown): string | undefined {
  if (data === undefined || data === null) return undefined;
  if (typeof data === 'string' || data instanceof Uint8Array) return Buffer.from(data).toString('base64');
  const json = JSON.stringify(data);
  // A Map, Set or Blob keeps its content where JSON cannot see it, and `{}` would replace the record.
  const kind = json === '{}' && (data as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  if (kind) throw new TypeError(`Cannot deliver a ${kind} as JSON: give text, bytes or a plain value`);
  return Buffer.from(json).toString('base64');
}

/** A stream that reads from Amazon MSK has another name for the data, both ways. */
export function dataField(raw: unknown): string {
  return at(raw, 'kafkaRecordValue') === undefined ? 'data' : 'kafkaRecordValue';
}

export function answerFirehose(outcomes: readonly RecordOutcome[], invocation: Invocation): object {
  const failure = new FirehoseResult('ProcessingFailed');
  const entries = outcomes.map((outcome) => {
    const { failed, result } = outcome;
    const wanted = failed ? failure : result === PROBE ? FirehoseResults.drop() : (result as FirehoseResult);
    const [entry, fallback] = [entryFor(outcome, wanted), entryFor(outcome, failure)];
    return { entry, fallback, growth: weigh(entry) - weigh(fallback) };
  });

  // Lambda refuses a larger answer, which would fail every record. Those that grew most give way instead.
  let excess = weigh({ records: entries.map(({ entry }) => entry) }) - LAMBDA_RESPONSE_BYTES;
  for (const each of excess > 0 ? entries.toSorted((one, other) => other.growth - one.growth) : []) {
    if (excess <= 0 || each.growth <= 0) break;
    each.entry = each.fallback;
    excess -= each.growth;
    const error = new RangeError(`Its result does not fit in the ${LAMBDA_RESPONSE_BYTES} bytes of an answer`);
    invocation.log.error('A record failed', { eventSource: 'firehose', recordId: each.entry.recordId }, error);
    invocation.markFailed(error);
  }
  return { records: entries.map(({ entry }) => entry) };
}

function entryFor({ id, raw }: RecordOutcome, { verdict, data, partitionKeys }: FirehoseResult) {
  const field = dataField(raw);
  return {
    recordId: id,
    result: verdict,
    [field]: data ?? optionalText(raw, field) ?? '',
    ...(partitionKeys && { metadata: { partitionKeys } }),
  };
}

function weigh(value: object): number {
  return Buffer.byteLength(JSON.stringify(value));
}
