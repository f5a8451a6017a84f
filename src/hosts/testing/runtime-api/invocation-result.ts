import { isRecord } from '../../../util/record.js';

/** An error as a runtime reports it. */
export interface FunctionError {
  errorType: string;
  errorMessage: string;
  stackTrace: string[];
}

/** What a streaming handler has sent. */
export interface StreamedResponse {
  contentType: string | undefined;
  /** The status, headers and cookies in front of an HTTP response's body. */
  prelude: { statusCode?: number; headers?: Record<string, string>; cookies?: string[] } | undefined;
  body: Buffer;
}

interface Success<Payload> {
  outcome: 'success';
  /** The answer, parsed if it is JSON. Of a stream, that is its body. */
  payload: Payload;
  error?: undefined;
}

interface Failure {
  outcome: 'error' | 'init-error' | 'timeout';
  payload?: undefined;
  error: FunctionError;
}

export type Ending<Payload = unknown> = Success<Payload> | Failure;

/** How an invocation ended. `stream` is set for a streamed response, also one that broke off. */
export type InvocationResult<Payload = unknown> = Ending<Payload> & { requestId: string; stream?: StreamedResponse };

export function failure(outcome: Failure['outcome'], errorType: string, errorMessage: string): Failure {
  return { outcome, error: { errorType, errorMessage, stackTrace: [] } };
}

export function parsePayload(bytes: Buffer): unknown {
  const text = bytes.toString();
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The Node.js runtime calls the stack `trace`, and the others `stackTrace`. */
export function readFunctionError(bytes: Buffer, typeFromHeader: unknown): FunctionError {
  const body = parsePayload(bytes);
  const { errorType, errorMessage, stackTrace, trace } = isRecord(body) ? body : { errorMessage: bytes.toString() };
  const stack = stackTrace ?? trace;
  return {
    errorType: String(errorType ?? typeFromHeader ?? 'Runtime.Unknown'),
    errorMessage: String(errorMessage ?? ''),
    stackTrace: Array.isArray(stack) ? stack.map(String) : [],
  };
}
