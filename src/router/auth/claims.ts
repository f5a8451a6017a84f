import { isRecord } from '../../util/record.js';

export type Claims = Readonly<Record<string, unknown>>;

/** A claim's name, a dotted path to a nested claim, or the steps of such a path. */
export type ClaimPath = string | readonly string[];

export const ROLE_CLAIMS = ['role', 'roles', 'cognito:groups', 'groups'];
export const SCOPE_CLAIMS = ['scope', 'scp'];

/**
 * The values that a claim holds. `isFlattened` says that a gateway may have written a list as `[a b]`; from anywhere
 * else, that is text which a user could have chosen.
 */
export function claimValues(claims: Claims, type: string, isFlattened = false): string[] {
  const value = own(claims, type);
  if (ROLE_CLAIMS.includes(type)) return rolesIn(value, isFlattened);
  if (typeof value !== 'string') return scalars(value);
  const members = listIn(value, isFlattened);
  return SCOPE_CLAIMS.includes(type) ? (members ?? words(value)) : scalars([value, ...(members ?? [])]);
}

/** A claim with exactly this name wins over a nested one, since names such as URLs hold dots. */
export function rolesAt(claims: Claims, path: ClaimPath, isFlattened: boolean): string[] {
  if (typeof path === 'string' && Object.hasOwn(claims, path)) return rolesIn(claims[path], isFlattened);
  let value: unknown = claims;
  for (const step of typeof path === 'string' ? path.split('.') : path) {
    value = typeof value === 'string' ? entryIn(value, step, isFlattened) : own(value, step);
  }
  return rolesIn(value, isFlattened);
}

function own(holder: unknown, name: string): unknown {
  const value = isRecord(holder) ? holder[name] : undefined;
  return value !== undefined && Object.hasOwn(holder as object, name) ? value : undefined;
}

function rolesIn(value: unknown, isFlattened: boolean): string[] {
  if (typeof value !== 'string') return scalars(value);
  return listIn(value, isFlattened) ?? scalars(value.split(',').map((role) => role.trim()));
}

/** The members of `["a","b"]` or of HTTP API's `[a b]`. */
function listIn(text: string, isFlattened: boolean): string[] | undefined {
  if (!text.startsWith('[') || !text.endsWith(']')) return undefined;
  if (isFlattened && !text.includes('"') && !text.includes(',')) return words(text.slice(1, -1));
  try {
    return scalars(JSON.parse(text));
  } catch {
    // Splitting broken JSON on spaces would turn `["not admin]` into `admin`.
    if (text.includes('"')) return [];
    return isFlattened ? words(text.slice(1, -1)) : undefined;
  }
}

/**
 * One entry of an object that arrived as JSON or as HTTP API's `map[roles:[a b] other:map[…]]`. Nothing is quoted in
 * the latter, so it is read only if every entry is bracketed: a plain value could spell an entry of its own.
 */
function entryIn(text: string, name: string, isFlattened: boolean): unknown {
  if (!isFlattened || !/^map\[.*\]$/.test(text)) {
    try {
      return own(JSON.parse(text), name);
    } catch {
      return undefined;
    }
  }
  const entries = new Map<string, string>();
  for (let start = 4, end = 4, depth = 0; end < text.length - 1; end++) {
    if (text[end] === '[') depth++;
    if (text[end] !== ']' || --depth > 0) continue;
    const [, key, value] = /^ ?([^\s[\]]+):((?:map)?\[.*)/.exec(text.slice(start, end + 1)) ?? [];
    if (!key || !value || entries.has(key)) return undefined;
    entries.set(key, value);
    start = end + 1;
    if (start === text.length - 1) return entries.get(name);
  }
  return undefined;
}

/** Written out, since `split` would take a tenth of an authorized request's time. */
function words(text: string): string[] {
  const found: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf(' ', start);
    if (end < 0) end = text.length;
    if (end > start) found.push(text.slice(start, end));
  }
  return found;
}

function scalars(values: unknown): string[] {
  const texts: string[] = [];
  for (const value of Array.isArray(values) ? values : [values]) {
    const isScalar = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
    if (isScalar && value !== '') texts.push(String(value));
  }
  return texts;
}
