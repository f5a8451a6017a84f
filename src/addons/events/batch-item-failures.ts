import type { RecordOutcome } from './envelope.js';

export function reportEveryFailure(outcomes: readonly RecordOutcome[]) {
  return { batchItemFailures: outcomes.filter(({ failed }) => failed).map(({ id }) => ({ itemIdentifier: id })) };
}

/** Lambda reads a stream again from the record that is named. */
export function reportFirstFailure(outcomes: readonly RecordOutcome[]) {
  return { batchItemFailures: reportEveryFailure(outcomes).batchItemFailures.slice(0, 1) };
}
