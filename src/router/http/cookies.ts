import { isToken } from './headers.js';

export interface CookieOptions {
  /** Defaults to `/`. */
  path?: string;
  domain?: string;
  expires?: Date;
  /** In seconds. Zero removes the cookie. */
  maxAge?: number;
  httpOnly?: boolean;
  /** Defaults to true where browsers insist: `sameSite: 'none'`, `partitioned`, `__Host-` and `__Secure-` names. */
  secure?: boolean;
  sameSite?: 'strict' | 'lax' | 'none' | 'Strict' | 'Lax' | 'None';
  partitioned?: boolean;
}

/** Reads a Cookie header. Of two cookies with one name the first wins: browsers put the more specific one first. */
export function parseCookies(header: string | undefined): Record<string, string> {
  const cookies: Record<string, string> = Object.create(null);
  for (const pair of header?.split(';') ?? []) {
    const equals = pair.indexOf('=');
    const name = pair.slice(0, Math.max(equals, 0)).trim();
    if (name) cookies[name] ??= decodeValue(pair.slice(equals + 1).trim());
  }
  return cookies;
}

function decodeValue(text: string): string {
  const value = /^".*"$/s.test(text) ? text.slice(1, -1) : text;
  try {
    return decodeURIComponent(value);
  } catch {
    // Other software sets cookies too, and need not percent-encode them.
    return value;
  }
}

export function serializeCookie(name: string, value: string, options: CookieOptions = {}): string {
  if (!isToken(name)) throw new TypeError(`${JSON.stringify(name)} is not a valid cookie name`);
  const { path = '/', domain, expires, maxAge, httpOnly, partitioned } = options;
  const sameSite = options.sameSite?.toLowerCase().replace(/^./, (first) => first.toUpperCase());
  const secure = options.secure ?? (sameSite === 'None' || partitioned || /^__(Host|Secure)-/.test(name));
  const attribute = (key: string, text: string) => {
    if (/[^ -~]|;|^(Invalid Date|NaN|-?Infinity)$/.test(text))
      throw new TypeError(`Cookie ${name} has an invalid ${key}`);
    return `${key}=${text}`;
  };
  return [
    `${name}=${encodeURIComponent(value)}`,
    maxAge !== undefined && attribute('Max-Age', String(Math.floor(maxAge))),
    domain && attribute('Domain', domain),
    path && attribute('Path', path),
    expires && attribute('Expires', expires.toUTCString()),
    httpOnly && 'HttpOnly',
    secure && 'Secure',
    sameSite && attribute('SameSite', sameSite),
    partitioned && 'Partitioned',
  ]
    .filter(Boolean)
    .join('; ');
}
