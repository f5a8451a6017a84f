import fc from 'fast-check';
import { expect, test } from 'vitest';
import { converters } from '../../../src/addons/dynamodb/index.js';

const { isoDate, epochSeconds, enumeration, compound } = converters;
const date = new Date('2026-01-05T09:00:00Z');

test.each([
  [isoDate, date, '2026-01-05T09:00:00.000Z'],
  [epochSeconds, date, 1767603600],
  [enumeration({ open: 0, shipped: 'S' }), 'open', 0],
  [compound('a', 'b', 'c'), { a: 'x#y', b: '', c: '5%23 é' }, 'x%23y##5%2523 é'],
  [compound('a', ['at', isoDate]), { a: 'DE', at: date }, 'DE#2026-01-05T09:00:00.000Z'],
])('the stored form never changes: %#', (converter, value, stored) => {
  expect(converter.toStored(value)).toBe(stored);
  expect(converter.fromStored(stored)).toEqual(value);
});

test('a date that is not valid is refused, both ways', () => {
  expect(() => epochSeconds.toStored(new Date(Number.NaN))).toThrow('not a valid date');
  expect(() => isoDate.toStored('2026-01-05')).toThrow('not a valid date');
  expect(() => isoDate.fromStored('soon')).toThrow('not a valid date');
});

test('an enumeration refuses what it does not list', () => {
  const status = enumeration({ open: 1, shipped: 2 });
  expect(() => status.toStored('toString')).toThrow('none of open, shipped');
  expect(() => status.fromStored(3)).toThrow('none of 1, 2');
  expect(() => enumeration({ open: 1, shipped: 1 })).toThrow('two names share one code');
});

test('a compound key refuses missing parts', () => {
  const key = compound('a', 'b', 'c');
  expect(() => key.toStored({ a: 'x', b: 'y' })).toThrow('a part is missing');
  expect(() => key.fromStored('x#y')).toThrow('does not have 3 parts');
  expect(() => key.prefix({ b: 'y' })).toThrow('a part is missing');
  expect(() => key.prefix({ a: 'x', b: 'y', c: 'z' })).toThrow('use eq');
});

test('any parts come back as they were, and a prefix matches only its own', () => {
  const key = compound('a', 'b');
  const text = fc.string({ unit: fc.constantFrom('#', '%', '2', '3', '5', '$', '&'), maxLength: 4 });
  const property = fc.property(text, text, text, (a, b, other) => {
    expect(key.fromStored(key.toStored({ a, b }))).toEqual({ a, b });
    expect(key.toStored({ a, b }).startsWith(key.prefix({ a: other }))).toBe(a === other);
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});
