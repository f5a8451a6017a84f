import type { LogEntry } from './logger.js';

export interface InvocationIds {
  requestId: string | undefined;
  traceId: string | undefined;
  tenantId?: string;
}

/** An entry as it is written in JSON. */
export interface LogRecord {
  [field: string]: unknown;
  timestamp: string;
  level: string;
  requestId?: string | undefined;
  message: string;
}

/** A field that has the name of one of `own` is kept under that name with an underscore in front. */
export function withFields<Own extends object>(own: Own, fields: LogEntry['fields']): Own {
  const others = Object.entries(fields).map(([name, value]) => [Object.hasOwn(own, name) ? `_${name}` : name, value]);
  return { ...own, ...Object.fromEntries(others) };
}

export function toRecord({ level, message, fields }: LogEntry, ids: InvocationIds): LogRecord {
  const timestamp = new Date().toISOString();
  return withFields({ timestamp, level: level.toUpperCase(), ...ids, message }, fields);
}

/** JSON leaves these as they are, but terminals and some log readers act on them. */
const UNSAFE_IN_JSON = /[\x7f-\x9f\u2028\u2029]/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a Unicode class would be looked up at every start-up
const UNSAFE_IN_TEXT = /[\0-\x1f\x7f-\x9f\u2028\u2029]/g;

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  return code < 0x20 ? JSON.stringify(character).slice(1, -1) : `\\u${code.toString(16).padStart(4, '0')}`;
}

export function jsonLine(record: object): string {
  return JSON.stringify(record).replace(UNSAFE_IN_JSON, escapeCharacter);
}

/** Lambda's tab-separated columns, then the fields as JSON. */
export function textLine({ timestamp, requestId, level, message, ...fields }: LogRecord): string {
  const columns = [timestamp, requestId ?? '-', level, message];
  const text = columns.map((column) => String(column).replace(UNSAFE_IN_TEXT, escapeCharacter)).join('\t');
  const json = jsonLine(fields);
  return json === '{}' ? text : `${text}\t${json}`;
}
