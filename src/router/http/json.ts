import { isContainer } from '../../util/record.js';
import { withoutBom } from './body-text.js';
import { invalidBody } from './errors.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** 2^53 has this many. */
const ROUNDED_DIGITS = 16;

/** The text of each parsed value that may hold a rounded integer. */
const sources = new WeakMap<object, string>();

export function parseJson(sent: string, maxDepth: number): unknown {
  const text = withoutBom(sent);
  const hasLongNumber = scan(text, maxDepth);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message quotes the input.
    throw invalidBody('is not valid JSON');
  }
  if (hasLongNumber && isContainer(value)) sources.set(value, text);
  return value;
}

/** For a result of `parseJson` that may hold a rounded integer: the same value, with its long integers as text. */
export function withExactDigits(value: unknown): unknown {
  const text = sources.get(value as object);
  if (text === undefined) return undefined;
  let inString = false;
  return JSON.parse(
    text.replace(/\\.|"|-?\d[\d.e+-]*/gi, (token) => {
      if (token === '"') inString = !inString;
      return !inString && token.length >= ROUNDED_DIGITS && /^-?\d+$/.test(token) ? `"${token}"` : token;
    }),
  );
}

/**
 * Says whether the text has a long number. Its depth is checked here, so that nothing recursive ever meets a value that
 * would overflow the stack.
 */
function scan(text: string, maxDepth: number): boolean {
  let depth = 0;
  let digits = 0;
  let hasLongNumber = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    digits = code >= 0x30 && code <= 0x39 ? digits + 1 : 0;
    if (digits === ROUNDED_DIGITS) hasLongNumber = true;
    else if (code === QUOTE) at = endOfString(text, at);
    else if (code === 0x5d || code === 0x7d) depth--;
    else if ((code === 0x5b || code === 0x7b) && ++depth > maxDepth) {
      throw invalidBody(`is nested more than ${maxDepth} levels deep`);
    }
  }
  return hasLongNumber;
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
