import type { Identity } from '../auth/principal.js';
import type { RawBody } from '../http/body.js';
import type { Fields } from '../http/fields.js';
import type { HeaderMap } from '../http/headers.js';
import type { HttpResponse, WholeBody } from '../http/response.js';

/** All that Lambda lets a function answer without streaming. */
export const LAMBDA_RESPONSE_BYTES = 6 * 1024 * 1024;

/** Anything may be missing from an event or have another type, so adapters check what they read. */
export interface LambdaEvent {
  readonly [field: string]: unknown;
  readonly requestContext?: {
    readonly [field: string]: unknown;
    readonly http?: Readonly<Record<string, unknown>> | null;
    readonly identity?: Readonly<Record<string, unknown>> | null;
  } | null;
}

/** Reads one source's events, a field at a time so that nothing unused is worked out, and answers in its format. */
export interface HttpAdapter {
  readonly name: string;
  readonly pathIsEncoded: boolean;
  /** The most that the whole answer, as JSON, may weigh. */
  readonly maxResponseBytes: number;
  matches(event: LambdaEvent): boolean;
  method(event: LambdaEvent): unknown;
  /** Without the stage. */
  path(event: LambdaEvent): string | undefined;
  /** What the client's URL had in front of `path`. */
  stagePrefix?(event: LambdaEvent): string;
  headers(event: LambdaEvent): HeaderMap;
  query(event: LambdaEvent): Fields;
  body(event: LambdaEvent): RawBody | undefined;
  identity?(event: LambdaEvent): Identity | undefined;
  sourceIp(event: LambdaEvent): string | undefined;
  respond(response: HttpResponse<WholeBody>, event: LambdaEvent): object;
}
