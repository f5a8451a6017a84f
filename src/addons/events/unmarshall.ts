import { isRecord } from '../../util/record.js';
import { damaged, fromBase64 } from './read-record.js';

export type Item = Record<string, unknown>;

const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

/** Each gives undefined for content of the wrong type. Sets become arrays, which a JSON Schema can describe. */
const READERS: Record<string, (content: unknown) => unknown> = {
  S: (content) => (typeof content === 'string' ? content : undefined),
  N: (content) => (typeof content === 'string' && DECIMAL.test(content) ? exactNumber(content) : undefined),
  B: fromBase64,
  BOOL: (content) => (typeof content === 'boolean' ? content : undefined),
  NULL: (content) => (content === true ? null : undefined),
  M: (content) => (isRecord(content) ? unmarshall(content) : undefined),
  L: (content) => members(content, readAttribute),
  SS: (content) => members(content, (S) => readAttribute({ S })),
  NS: (content) => members(content, (N) => readAttribute({ N })),
  BS: (content) => members(content, (B) => readAttribute({ B })),
};

/** From DynamoDB's typed attributes to plain values. */
export function unmarshall(item: Record<string, unknown>): Item {
  return Object.fromEntries(Object.entries(item).map(([name, attribute]) => [name, readAttribute(attribute)]));
}

function readAttribute(attribute: unknown): unknown {
  const [type = '', content] = (isRecord(attribute) && Object.entries(attribute)[0]) || [];
  const value = Object.hasOwn(READERS, type) ? READERS[type]?.(content) : undefined;
  return value === undefined ? damaged('each attribute', 'a DynamoDB value') : value;
}

function members(content: unknown, read: (member: unknown) => unknown): unknown[] | undefined {
  return Array.isArray(content) ? content.map(read) : undefined;
}

/** DynamoDB keeps 38 digits. What a number would round is a bigint if it is whole, and otherwise stays text. */
function exactNumber(text: string): number | bigint | string {
  const value = Number(text);
  if (/^-?\d+$/.test(text)) return Number.isSafeInteger(value) ? value : BigInt(text);
  return significantDigits(text) === significantDigits(String(value)) ? value : text;
}

function significantDigits(decimal: string): string {
  return /[1-9](\d*[1-9])?/.exec(decimal.replace(/e.*|\./gi, ''))?.[0] ?? '';
}
