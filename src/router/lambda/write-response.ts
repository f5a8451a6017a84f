import type { HeaderMap } from '../http/headers.js';
import type { HttpResponse, WholeBody } from '../http/response.js';

interface Answer {
  statusCode: number;
  headers?: HeaderMap;
  multiValueHeaders?: Record<string, readonly string[]>;
  cookies?: readonly string[];
  statusDescription?: string;
  body: string;
  isBase64Encoded: boolean;
}

/** The fields that every source's answer has. */
export function answerOf({ status, headers, body }: HttpResponse<WholeBody>): Answer {
  if (typeof body === 'string') return { statusCode: status, headers, body, isBase64Encoded: false };
  const base64 = Buffer.from(body.buffer, body.byteOffset, body.byteLength).toString('base64');
  return { statusCode: status, headers, body: base64, isBase64Encoded: true };
}

const SET_COOKIE = 'set-cookie';
const SPELLINGS = 2 ** 9;

/** A single-value map has room for one Set-Cookie, so each further cookie gets that name in another letter case. */
export function withCookieHeaders({ headers, cookies }: HttpResponse<WholeBody>): HeaderMap {
  if (cookies.length > SPELLINGS) throw new RangeError(`This source takes at most ${SPELLINGS} cookies in one answer`);
  const all = { ...headers };
  cookies.forEach((cookie, index) => {
    let bit = 0;
    all[SET_COOKIE.replace(/\w/g, (letter) => ((index >> bit++) & 1 ? letter.toUpperCase() : letter))] = cookie;
  });
  return all;
}
