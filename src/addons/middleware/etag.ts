import type { Middleware } from '../../router/app/definition.js';
import type { HttpInvocation } from '../../router/app/http-invocation.js';
import { isStream, type WholeBody } from '../../router/http/response.js';
import { HttpResult } from '../../router/http/result.js';
import { nodeCrypto } from '../../util/builtins.js';

/**
 * Tags each 200 to a GET or HEAD, and answers 304 when `If-None-Match` has the tag. A tag that the result sets itself
 * is kept, and is the only kind that a stream gets.
 *
 * @example
 * app.use(etag());
 */
export function etag(): Middleware {
  return async (context, next) => {
    const ctx = context as HttpInvocation;
    let result = await next();
    if (result.status !== 200 || (ctx.method !== 'GET' && ctx.method !== 'HEAD')) return result;
    if (!result.headers.etag && result.body !== undefined) {
      const { headers, body } = ctx.serialize(result);
      if (!isStream(body)) headers.etag = tagOf(body);
      result = new HttpResult(200, body, headers, result.cookies);
    }
    if (!matches(ctx.rawHeaders['if-none-match'], result.headers.etag)) return result;
    const kept = Object.entries(result.headers).filter(([name]) => !/^content-(type|length|encoding)$/.test(name));
    return new HttpResult(304, undefined, Object.fromEntries(kept), result.cookies);
  };
}

/** Weak, so that it stays true when the body is compressed, here or by a CDN. */
function tagOf(body: WholeBody): string {
  const hash = nodeCrypto().createHash('sha256').update(body);
  return `W/"${hash.digest('base64url').slice(0, 27)}"`;
}

/** RFC 9110's weak comparison. A quoted tag may hold a comma. */
function matches(condition: string | undefined, tag: string | undefined): boolean {
  if (condition?.trim() === '*') return true;
  const opaque = (each: string) => each.replace(/^W\//, '');
  const listed = condition?.match(/(W\/)?"[^"]*"|[^\s,]+/g) ?? [];
  return tag !== undefined && listed.some((each) => opaque(each) === opaque(tag));
}
