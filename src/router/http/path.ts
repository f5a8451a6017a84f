/** A request's path, decoded exactly once. */
export interface RequestPath {
  text: string;
  /**
   * `text`, with NUL in place of each character that must not act as syntax: an encoded slash, `%`, `?`, `#` and line
   * breaks. No template holds one of these, so only a parameter can match it. Offsets agree with `text`.
   */
  masked: string;
}

const NEEDS_WORK = /[%?#\n\r\u2028\u2029]/;
const NOT_SYNTAX = /[/%?#\n\r\u2028\u2029]/g;

/** Undefined when the percent-encoding is malformed. */
export function readPath(raw: string, isEncoded: boolean): RequestPath | undefined {
  if (!NEEDS_WORK.test(raw)) return { text: raw, masked: raw };
  let segments = raw.split('/');
  try {
    if (isEncoded) segments = segments.map(decodeURIComponent);
  } catch {
    return undefined;
  }
  return { text: segments.join('/'), masked: segments.map((segment) => segment.replace(NOT_SYNTAX, '\0')).join('/') };
}

export function startsWithSegments(path: string, prefix: string): boolean {
  return path.startsWith(prefix) && (path.length === prefix.length || path[prefix.length] === '/');
}

export function dropPrefix(path: string, length: number): string {
  return path.slice(length) || '/';
}
