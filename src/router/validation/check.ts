import { checkJsonSchema } from './json-schema.js';
import { type Checked, isStandardSchema, type Schema } from './schema.js';
import { checkStandardSchema } from './standard-schema.js';

/** Listing every fault of a huge value takes far longer than finding the first. */
const LIST_ALL_FAULTS_UP_TO = 32 * 1024;

/**
 * Validates `value`, which may be changed: defaults are filled in. `size` is the length of the text that it was
 * parsed from. The answer is a promise only where the schema is asynchronous or is yet to be compiled.
 */
export function check(schema: Schema, value: unknown, size = 0): Checked | Promise<Checked> {
  if (isStandardSchema(schema)) return checkStandardSchema(schema, value);
  return checkJsonSchema(schema, value, size > LIST_ALL_FAULTS_UP_TO ? 'first' : 'all');
}
