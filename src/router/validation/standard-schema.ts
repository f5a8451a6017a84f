import type { Checked, Fault, StandardIssue, StandardResult, StandardSchema } from './schema.js';

/** How Valibot and ArkType end a message with the value that they were given. */
const ECHO = /( but received |: Received | \(was ).*/s;
const MAX_FAULTS = 1000;

export function checkStandardSchema(schema: StandardSchema, value: unknown): Checked | Promise<Checked> {
  const result = schema['~standard'].validate(value);
  return result instanceof Promise ? result.then(toChecked) : toChecked(result);
}

function toChecked(result: StandardResult): Checked {
  return result.issues ? { faults: result.issues.slice(0, MAX_FAULTS).map(toFault) } : { value: result.value };
}

function toFault({ path = [], message }: StandardIssue): Fault {
  const keys = Array.from(path, (step) => String(typeof step === 'object' ? step.key : step));
  return { field: keys.join('.'), message: message.replace(ECHO, '') };
}
