export type JsonObject = Record<string, unknown>;

export const isContainer = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null;

export const isObject = (value: unknown): value is JsonObject => isContainer(value) && !Array.isArray(value);

export const isReference = (value: unknown): value is JsonObject & { $ref: string } =>
  isContainer(value) && typeof value.$ref === 'string';

/** Sets an own entry, even one named `__proto__`, which is a fine name for a schema's property. */
export function setEntry(target: object, key: string, value: unknown): void {
  if (key !== '__proto__') (target as JsonObject)[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}
