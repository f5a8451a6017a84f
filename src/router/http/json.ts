import { isContainer } from '../../util/record.js';
import { withoutBom } from './body-text.js';
import { invalidBody } from './errors.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** A number that may be past 2^53. It also matches within strings, which costs only time. */
const LONG_NUMBER = /[:,[]\s*-?(\d{16}|[\d.]+e\+?\d\d)/i;

/** The text of each parsed value that may hold a rounded integer. */
const sources = new WeakMap<object, string>();

export function parseJson(sent: string, maxDepth: number): unknown {
  if (isDeeperThan(sent, maxDepth)) throw invalidBody(`is nested more than ${maxDepth} levels deep`);
  const text = withoutBom(sent);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message quotes the input.
    throw invalidBody('is not valid JSON');
  }
  if (isContainer(value) && LONG_NUMBER.test(text)) sources.set(value, text);
  return value;
}

export function mayHoldRoundedInteger(value: unknown): boolean {
  return typeof value === 'number' || sources.has(value as object);
}

/** For a result of `parseJson` that may hold a rounded integer: the same value, with its long integers as text. */
export function withExactDigits(value: unknown): unknown {
  const text = sources.get(value as object);
  if (text === undefined) return undefined;
  let inString = false;
  return JSON.parse(
    text.replace(/\\.|"|-?\d[\d.e+-]*/gi, (token) => {
      if (token === '"') inString = !inString;
      return !inString && /^-?\d{16,}$/.test(token) ? `"${token}"` : token;
    }),
  );
}

/** Checked on the text, so that nothing recursive ever meets a value that would overflow the stack. */
function isDeeperThan(text: string, maxDepth: number): boolean {
  if (text.length <= maxDepth * 2) return false;
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (inString) {
      if (code === BACKSLASH) at++;
      else if (code === QUOTE) inString = false;
    } else if (code === QUOTE) inString = true;
    else if (code === 0x5b || code === 0x7b) {
      if (++depth > maxDepth) return true;
    } else if (code === 0x5d || code === 0x7d) depth--;
  }
  return false;
}
