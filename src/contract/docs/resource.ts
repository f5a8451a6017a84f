import type { RequestContext } from '../../router/app/context.js';
import { HttpResult } from '../../router/http/result.js';
import { recognizeHttp } from '../../router/lambda/sources.js';
import { gzip, sha256 } from './builtins.js';

/** Room for the headers, in an answer that the gateway weighs whole. */
const HEADER_BYTES = 8 * 1024;

/** A text that does not change, served with an ETag. */
export class Resource {
  readonly #text: string;
  readonly #contentType: string;
  readonly #tag: string;
  readonly #encodedBytes: number;
  #compressed: Uint8Array | undefined;

  constructor(text: string, contentType: string) {
    this.#text = text;
    this.#contentType = contentType;
    this.#tag = `"${sha256(text)}"`;
    this.#encodedBytes = Buffer.byteLength(JSON.stringify(text));
  }

  answer({ event, headers: request }: RequestContext): HttpResult {
    const limit = recognizeHttp(event)?.adapter.maxResponseBytes ?? Number.POSITIVE_INFINITY;
    // Only what would not fit is compressed, because a REST API passes bytes on only if it is set up to.
    const isTooLarge = this.#encodedBytes + HEADER_BYTES > limit;
    const compresses = isTooLarge && /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(request['accept-encoding'] ?? '');
    const headers = { etag: compresses ? `W/${this.#tag}` : this.#tag, ...(isTooLarge && { vary: 'Accept-Encoding' }) };

    const known = request['if-none-match']?.split(',').map((tag) => tag.trim().replace(/^W\//, ''));
    if (known?.includes(this.#tag) || known?.includes('*')) return new HttpResult(304, undefined, headers);
    const typed = { ...headers, 'content-type': this.#contentType };
    if (!compresses) return new HttpResult(200, this.#text, typed);
    this.#compressed ??= gzip(this.#text);
    return new HttpResult(200, this.#compressed, { ...typed, 'content-encoding': 'gzip' });
  }
}
