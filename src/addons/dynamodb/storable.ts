import { NumberValue } from '@aws-sdk/lib-dynamodb';
import { ValidationError } from '../../router/http/errors.js';

/** An item or key after its converters. */
export type Stored = Record<string, unknown>;

/**
 * A value as the SDK takes it. The SDK's own refusals name no attribute, so they are made here; and it mistakes an
 * object that has a key called `constructor` for a class instance, so objects become maps.
 */
export function storable(value: unknown, path: string): unknown {
  // The SDK writes an attribute of this name, but drops it when it reads.
  if (path === '__proto__' || path.endsWith('.__proto__')) throw new ValidationError(`"${path}" cannot be stored`);
  if (typeof value === 'number') checkNumber(value, path);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array || value instanceof NumberValue) return value;
  // As in JSON: dropping an undefined element would move those after it.
  if (Array.isArray(value)) return Array.from(value, (element, at) => storable(element ?? null, `${path}.${at}`));
  if (value instanceof Set) {
    if (value.size === 0) throw new TypeError(`"${path}" is an empty set, which DynamoDB cannot store: leave it out`);
    return new Set([...value].map((member) => storable(member, path)));
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw new TypeError(`"${path}" is a ${prototype.constructor.name}, which needs a converter to be stored`);
  }
  return new Map(storableEntries(value, `${path}.`));
}

export const storableItem = (item: Stored): Stored => Object.fromEntries(storableEntries(item, ''));

function storableEntries(object: object, prefix: string): [string, unknown][] {
  return Object.entries(object)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, storable(value, prefix + name)]);
}

function checkNumber(value: number, path: string): void {
  if (Number.isNaN(value)) throw new ValidationError(`"${path}" is not a number`);
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) throw new ValidationError(`"${path}" is too large to store exactly`);
}
