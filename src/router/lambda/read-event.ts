import { isRecord } from '../../util/record.js';
import type { RawBody } from '../http/body.js';
import { invalidBody } from '../http/errors.js';
import type { HeaderMap } from '../http/headers.js';
import { startsWithSegments } from '../http/path.js';

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/** The pairs of an event's multi-value map, then those of its single-value twin that the first lacks. */
export function pairsOf(multi: unknown, single?: unknown): [string, string][] {
  const pairs: [string, string][] = [];
  const add = (name: string, values: unknown) => {
    for (const value of Array.isArray(values) ? values : [values]) {
      if (typeof value === 'string' || typeof value === 'number') pairs.push([name, String(value)]);
    }
  };
  const first = isRecord(multi) ? multi : {};
  for (const name in first) add(name, first[name]);
  if (isRecord(single)) {
    for (const name in single) if (!Object.hasOwn(first, name)) add(name, single[name]);
  }
  return pairs;
}

/** Repeats are joined as HTTP APIs join them, so that a handler sees the same on every source. */
export function headersOf(multi: unknown, single?: unknown): HeaderMap {
  const headers: HeaderMap = Object.create(null);
  for (const [name, value] of pairsOf(multi, single)) {
    const key = name.toLowerCase();
    const earlier = headers[key];
    headers[key] = earlier === undefined ? value : earlier + (key === 'cookie' ? '; ' : ',') + value;
  }
  return headers;
}

export function bodyOf(content: unknown, isBase64: unknown): RawBody | undefined {
  if (content === undefined || content === null || content === '') return undefined;
  if (typeof content !== 'string') throw invalidBody('of an event must be a string');
  return { content, isBase64: isBase64 === true };
}

/** `/stage` if `path` starts with that named stage, or else nothing. */
export function leadingStage(path: unknown, stage: unknown): string {
  if (stage === '$default' || typeof stage !== 'string' || typeof path !== 'string' || stage === '') return '';
  return startsWithSegments(path, `/${stage}`) ? `/${stage}` : '';
}

/** The load balancer appends the address that it saw; earlier entries are the client's word. */
export function lastForwardedFor(headers: HeaderMap): string | undefined {
  return headers['x-forwarded-for']?.split(',').at(-1)?.trim() || undefined;
}
