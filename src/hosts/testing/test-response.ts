import type { HttpResponse, WholeBody } from '../../router/http/response.js';
import type { LogRecord } from '../../router/logging/lambda-format.js';
import { isJsonType, isTextType, mediaTypeOf } from '../../util/media-type.js';

export interface ResponseHead {
  readonly status: number;
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** The `Set-Cookie` headers. */
  readonly cookies: readonly string[];
  /** What this request has logged. */
  readonly logs: readonly LogRecord[];
}

/** A response as the client of the gateway gets it. */
export interface TestResponse<Body = unknown> extends ResponseHead {
  /** By its content type: parsed JSON, text, or else bytes. Undefined when empty. */
  readonly body: Body;
  readonly text: string;
  readonly bytes: Buffer;
}

export function toTestResponse<Body>(response: HttpResponse<WholeBody>, logs: LogRecord[]): TestResponse<Body> {
  const { status, headers, cookies } = response;
  const bytes = Buffer.from(response.body);
  const text = bytes.toString();
  const mediaType = mediaTypeOf(headers['content-type'] ?? '');
  const parse = () => (isJsonType(mediaType) ? JSON.parse(text) : isTextType(mediaType) ? text : bytes);
  return {
    status,
    headers,
    cookies,
    text,
    bytes,
    logs,
    // On demand, so that a test can still read the text of an answer that is wrongly labelled JSON.
    get body() {
      return bytes.length > 0 ? parse() : undefined;
    },
  };
}
