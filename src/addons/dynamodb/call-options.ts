import { checkOptionNames } from '../../util/option-names.js';
import { isRecord } from '../../util/record.js';

const SWITCHES = ['consistent', 'descending'];

/** Refuses what a call would otherwise ignore or misread. */
export function checkCallOptions(call: string, options: unknown, known: readonly string[]): void {
  // A number is the index that `Array.map` passes.
  if (options === undefined || options === null || typeof options === 'number') return;
  if (!isRecord(options)) throw new TypeError(`${call}: the options must be an object, with ${known.join(' or ')}`);
  checkOptionNames(call, options, known);
  for (const name of SWITCHES) {
    if (typeof (options[name] ?? false) !== 'boolean') throw new TypeError(`${call}: ${name} must be true or false`);
  }
}
