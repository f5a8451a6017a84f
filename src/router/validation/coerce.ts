import type { Shape } from './shape.js';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Text that cannot be read as an allowed type without loss is left as it is, for the schema to refuse. */
export function coerceText(text: string, shape: Shape): unknown {
  const isNumber = shape.allows('number') && DECIMAL.test(text);
  const isBoolean = shape.allows('boolean') && (text === 'true' || text === 'false');
  if ((!isNumber && !isBoolean) || shape.allowsText(text)) return text;
  if (isBoolean) return text === 'true';
  const number = Number(text);
  const isExact = Math.abs(number) <= (/e/i.test(text) ? Number.MAX_VALUE : Number.MAX_SAFE_INTEGER);
  return isExact ? number : text;
}

/** The values sent under one name: all of them for an array, or else the last. */
export function coerceField(values: readonly unknown[], shape: Shape, defaultSeparator?: string): unknown {
  const coerce = (value: unknown, as: Shape) => (typeof value === 'string' ? coerceText(value, as) : value);
  const last = values.at(-1);
  const isPlainText = values.length === 1 && typeof last === 'string';
  if (!shape.allows('array') || (isPlainText && shape.allowsText(last))) return coerce(last, shape);
  const separator = shape.separator ?? defaultSeparator;
  const split = (value: unknown) =>
    separator && typeof value === 'string' ? value.split(separator).map((item) => item.trim()) : value;
  return values.flatMap(split).map((item) => coerce(item, shape.item));
}
