// Whatever a spec says goes through these, so that it stays text in the module.
import { isRecord } from '../../util/record.js';

/** Starts the line of the header that says how to write the module again. */
export const RECIPE_MARK = '// routewright-types: ';

/** Starts the module's last line of code. The spec follows, as plain JavaScript. */
export const SPEC_START = '} = openapi.defineOperations<Operations>(';

const WIDTH = 120;

/** Line ends that JSON leaves alone, and marks that make an editor show code in another order than it runs in. */
const UNSAFE = /[\u007f-\u009f\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** JSON that is safe on one line of source. */
export const jsonText = (value: unknown): string =>
  JSON.stringify(value).replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function quote(text: string): string {
  const escaped = jsonText(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (found) => (found === "'" ? "\\'" : found === '\\"' ? '"' : found));
  return `'${escaped}'`;
}

export const propertyName = (name: string): string =>
  /^([A-Za-z_$][\w$]*|[1-5]\d\d)$/.test(name) ? name : quote(name);

export const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');

export const block = (lines: readonly string[]): string =>
  lines.length > 0 ? `{\n${indent(lines.join('\n'))}\n}` : '{}';

/** The first paragraph of each text as a doc comment that ends in a newline; or nothing, if there is no text. */
export function comment(texts: readonly unknown[], isDeprecated = false): string {
  const lines = texts.flatMap((text) => (typeof text === 'string' ? wrap(asCommentText(text)) : []));
  if (isDeprecated) lines.push('@deprecated');
  if (lines.length < 2) return lines.map((line) => `/** ${line} */\n`).join('');
  return `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`;
}

/** Compilers and bundlers act on tags such as `@internal` and `@license`. */
function asCommentText(text: string): string {
  const [paragraph = ''] = text.trim().split(/\n\s*\n/);
  return paragraph
    .replace(UNSAFE, ' ')
    .replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ')
    .replaceAll('*/', '*\\/')
    .replace(/(?<![\w/])@|@(?=internal|license|preserve)/g, '&#64;');
}

const wrap = (text: string): string[] => text.match(/\S.{0,100}(?= |$)|\S+/g) ?? [];

/** Plain data as an expression. A function in it is written as one that returns the same. `used` columns are taken. */
export function expression(value: unknown, depth = 0, used = 0): string {
  if (typeof value === 'function') return `() => (${expression(value(), depth, used + 8)})`;
  if (typeof value === 'string') return quote(value);
  if (!Array.isArray(value) && !isRecord(value)) return String(value);

  // Written plainly, `__proto__` would set the prototype.
  const keyOf = (name: string) => (name === '__proto__' ? "['__proto__']: " : `${propertyName(name)}: `);
  const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
  const items = entries.map(([name, entry]) => {
    const key = Array.isArray(value) ? '' : keyOf(name);
    return key + expression(entry, depth + 1, key.length);
  });
  const [open, close, gap] = Array.isArray(value) ? ['[', ']', ''] : ['{', '}', items.length > 0 ? ' ' : ''];
  const line = `${open}${gap}${items.join(', ')}${gap}${close}`;
  if (items.length === 0 || (depth * 2 + used + line.length < WIDTH && !line.includes('\n'))) return line;
  return `${open}\n${indent(items.map((item) => `${item},`).join('\n'))}\n${close}`;
}
