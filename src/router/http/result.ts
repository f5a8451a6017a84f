import { brand } from '../../util/brand.js';
import { type CookieOptions, serializeCookie } from './cookies.js';
import { checkHeader, type HeaderMap } from './headers.js';

const NO_HEADERS: Readonly<HeaderMap> = Object.freeze({});
const NO_COOKIES: readonly string[] = Object.freeze([]);

/** An answer with its status, headers and cookies. It never changes: each `with…` gives a copy. */
export class HttpResult<Body = unknown> {
  static {
    brand(HttpResult, 'HttpResult');
  }

  readonly status: number;
  /** Not yet serialized. For an error answer, the `HttpError`. */
  readonly body: Body;
  /** By lower-case name. */
  readonly headers: Readonly<HeaderMap>;
  /** Set-Cookie values. */
  readonly cookies: readonly string[];

  /** @internal */
  constructor(status: number, body: Body, headers = NO_HEADERS, cookies = NO_COOKIES) {
    this.status = status;
    this.body = body;
    this.headers = headers;
    this.cookies = cookies;
  }

  /** Replaces a header of that name, except Set-Cookie, which adds a cookie. */
  withHeader(name: string, value: string | number): HttpResult<Body> {
    const text = String(value);
    const key = checkHeader(name, text);
    if (key === 'set-cookie') return new HttpResult(this.status, this.body, this.headers, [...this.cookies, text]);
    return new HttpResult(this.status, this.body, { ...this.headers, [key]: text }, this.cookies);
  }

  /** The value is percent-encoded; `ctx.cookies` decodes it again. */
  withCookie(name: string, value: string, options?: CookieOptions): HttpResult<Body> {
    return this.withHeader('set-cookie', serializeCookie(name, value, options));
  }
}
