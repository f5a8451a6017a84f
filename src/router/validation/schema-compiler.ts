// Loaded on the first validation. `routewright build` replaces this module with precompiled validators.
import { buildValidator } from './create-ajv.js';
import type { FaultMode, Validator } from './json-schema.js';

export function compile(schema: object, mode: FaultMode): Validator {
  // Such a validator gives a promise, which would read as a pass.
  if ('$async' in schema) throw new TypeError('A JSON Schema cannot be $async; use a Standard Schema for that');
  return buildValidator(schema, mode).validate;
}
