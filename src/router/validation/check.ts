import { isContainer, type JsonObject, setEntry } from '../../util/record.js';
import { mayHoldRoundedInteger } from '../http/json.js';
import { Reading } from './coerce.js';
import { checkJsonSchema } from './json-schema.js';
import { type Checked, type Fault, isStandardSchema, type Schema, type StandardResult } from './schema.js';
import { Shape } from './shape.js';

/** Listing every fault of a huge value takes far longer than finding the first. */
const LIST_ALL_FAULTS_UP_TO = 32 * 1024;
const MAX_FAULTS = 1000;

/** How Valibot and ArkType end a message with the value that they were given. */
const ECHO = /( but received |: Received | \(was ).*/s;

/**
 * Validates a parsed value, which may be changed: defaults are filled in. `size` is the length of the text that it was
 * parsed from. The answer is a promise only where the schema is asynchronous or is yet to be compiled.
 */
export function check(schema: Schema, value: unknown, size = 0): Checked | Promise<Checked> {
  const shape = Shape.of(schema);
  if (!shape.hasNativeValues && !mayHoldRoundedInteger(value)) return validate(schema, value, size);
  return checkRead(schema, (reading) => reading.json(value, shape), size);
}

/** Validates what `read` makes of the input. If that is refused and could be read another way, so is the other. */
export function checkRead(
  schema: Schema,
  read: (reading: Reading) => unknown,
  size = 0,
  refused?: Fault[],
): Checked | Promise<Checked> {
  const reading = new Reading(isStandardSchema(schema), refused);
  const holder = { value: read(reading) };
  const swapsBack = reading.isStandard || reading.standIns.size === 0 ? [] : swapIn(reading.standIns, holder);
  // With a choice, every fault counts: each one tells the second attempt where to choose again.
  return after(validate(schema, holder.value, reading.hadChoice && !refused ? 0 : size), (checked) => {
    for (const swapBack of swapsBack) swapBack();
    if (!checked.faults && reading.faults.length === 0) {
      if (reading.isStandard) return checked;
      // Defaults are filled in as JSON, and may stand for a date or a bigint.
      const shape = Shape.of(schema);
      return shape.hasNativeValues ? { value: reading.json(holder.value, shape) } : holder;
    }
    const unread = new Set(reading.faults.map(({ field }) => field));
    const faults = [...reading.faults, ...(checked.faults ?? []).filter(({ field }) => !unread.has(field))];
    return reading.hadChoice && !refused ? checkRead(schema, read, size, faults) : { faults };
  });
}

function swapIn(standIns: ReadonlyMap<unknown, unknown>, holder: JsonObject, swapsBack: (() => void)[] = []) {
  for (const [key, value] of Object.entries(holder)) {
    if (standIns.has(value)) {
      setEntry(holder, key, standIns.get(value));
      swapsBack.push(() => setEntry(holder, key, value));
    } else if (isContainer(value)) swapIn(standIns, value, swapsBack);
  }
  return swapsBack;
}

function validate(schema: Schema, value: unknown, size: number): Checked | Promise<Checked> {
  if (isStandardSchema(schema)) return after(schema['~standard'].validate(value), fromStandardResult);
  return checkJsonSchema(schema, value, size > LIST_ALL_FAULTS_UP_TO ? 'first' : 'all');
}

function fromStandardResult(result: StandardResult): Checked {
  if (!result.issues) return { value: result.value };
  const faults = Array.from(result.issues.slice(0, MAX_FAULTS), ({ path = [], message }) => ({
    field: Array.from(path, (step) => String(typeof step === 'object' ? step.key : step)).join('.'),
    message: message.replace(ECHO, ''),
  }));
  return { faults };
}

/** Stays synchronous where it can. Not `instanceof`, which would take another realm's promise for a pass. */
function after<Value extends object>(
  value: Value | Promise<Value>,
  next: (value: Value) => Checked | Promise<Checked>,
): Checked | Promise<Checked> {
  return 'then' in value ? Promise.resolve(value).then(next) : next(value);
}
