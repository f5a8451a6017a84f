import type { ErrorHook } from '../../router/app/definition.js';
import { HttpError } from '../../router/http/errors.js';
import { isRecord } from '../../util/record.js';

/**
 * An `onError` hook for errors from the `http-errors` package. Many clients' errors have a `status` too, but it is
 * that of another service, so they stay a 500.
 *
 * @example
 * app.onError(httpErrors());
 */
export function httpErrors(): ErrorHook {
  return (error) => {
    if (!(error instanceof Error) || !isRecord(error)) return undefined;
    const { status, statusCode, expose, headers, message } = error;
    if (typeof expose !== 'boolean' || typeof status !== 'number' || status !== statusCode) return undefined;
    // createError(error) keeps the status of what it wraps, and these fields show that to be a client's error.
    if ('$metadata' in error || 'response' in error || 'retryable' in error) return undefined;
    if (status < 400 || status > 599) return undefined;
    return new HttpError(status, expose ? message : undefined, {
      cause: error,
      headers: isRecord(headers) ? (headers as Record<string, string>) : undefined,
    });
  };
}
