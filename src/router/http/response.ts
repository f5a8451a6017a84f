import { isJsonType, JSON_TYPE, mediaTypeOf } from '../../util/media-type.js';
import type { Codecs } from './codec.js';
import type { ResolvedErrorFormat } from './error-body.js';
import { HttpError, ValidationError } from './errors.js';
import type { HeaderMap } from './headers.js';
import type { HttpResult } from './result.js';
import { allowsBody } from './status.js';

export type WholeBody = string | Uint8Array;
export type BodyStream = AsyncIterable<WholeBody>;

/** A result, serialized. It belongs to one request, which may still add headers. */
export interface HttpResponse<Body = WholeBody | BodyStream> {
  status: number;
  headers: HeaderMap;
  cookies: readonly string[];
  body: Body;
}

export interface ResponseSettings {
  errorFormat: ResolvedErrorFormat;
  challenge: string;
  codecs: Codecs;
}

const BINARY_TYPE = 'application/octet-stream';

export function isStream(body: unknown): body is BodyStream {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

export function toResponse(result: HttpResult, settings: ResponseSettings): HttpResponse {
  const { status, cookies } = result;
  const headers = { ...result.headers };
  if (status === 401) headers['www-authenticate'] ??= settings.challenge;
  let content = result.body;
  if (content instanceof HttpError) {
    const { title, message } = content;
    const issues = content instanceof ValidationError ? content.issues : undefined;
    headers['content-type'] = settings.errorFormat.mediaType;
    content = settings.errorFormat.body({ status, title, message, issues, error: content });
  }
  const hasBody = result.body !== undefined && allowsBody(status);
  return { status, headers, cookies, body: hasBody ? serialize(content, headers, settings.codecs) : '' };
}

/** Also sets the Content-Type, where the result has none. */
function serialize(body: unknown, headers: HeaderMap, codecs: Codecs): HttpResponse['body'] {
  if (typeof body === 'string') {
    const type = headers['content-type'] ?? 'text/plain';
    // Without a charset, browsers read text as Windows-1252.
    headers['content-type'] = /^text\/[^;]*$/.test(type) ? `${type}; charset=utf-8` : type;
    return body;
  }
  const binary = isStream(body) ? body : asBytes(body);
  if (binary) {
    headers['content-type'] ??= BINARY_TYPE;
    return binary;
  }
  headers['content-type'] ??= JSON_TYPE;
  const mediaType = mediaTypeOf(headers['content-type']);
  const codec = codecs.get(mediaType);
  if (codec?.encode) return codec.encode(body);
  if (typeof body === 'object' && !isJsonType(mediaType)) {
    throw new TypeError(`Cannot send an object as ${mediaType}: return text or bytes, or add a codec for that type`);
  }
  return toJson(body);
}

function asBytes(body: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(body)) return new Uint8Array(body.buffer, body.byteOffset, body.byteLength);
  return body instanceof ArrayBuffer ? new Uint8Array(body) : undefined;
}

function toJson(body: unknown): string {
  const json: string | undefined = JSON.stringify(body);
  if (json === undefined) throw new TypeError(`Cannot send a ${typeof body} as JSON`);
  if (json === '{}') {
    // A Response, Map, Set or Blob keeps its content where JSON cannot see it.
    const kind = (body as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
    if (kind) throw new TypeError(`Cannot send a ${kind} as JSON: return a plain value, or one of Results`);
  }
  return json;
}

/** Reads a stream to its end, or to the first chunk past `maxBytes`. */
export async function collect(stream: BodyStream, maxBytes: number): Promise<WholeBody> {
  const chunks: WholeBody[] = [];
  let size = 0;
  for await (const chunk of stream) {
    chunks.push(chunk);
    size += Buffer.byteLength(chunk);
    if (size > maxBytes) break;
  }
  if (chunks.every((chunk) => typeof chunk === 'string')) return chunks.join('');
  return Buffer.concat(chunks.map((chunk) => Buffer.from(chunk)));
}
