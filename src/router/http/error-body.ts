import { JSON_TYPE } from '../../util/media-type.js';
import { type HttpError, ValidationError } from './errors.js';
import { reasonPhrase } from './status.js';

/** `simple` is `{ error, details }`; `problem` is RFC 9457. */
export type ErrorFormat = 'simple' | 'problem';

export const ERROR_MEDIA_TYPES = { simple: JSON_TYPE, problem: 'application/problem+json' } as const;

export function errorBody(error: HttpError, format: ErrorFormat): object {
  const { status, title, message } = error;
  const issues = error instanceof ValidationError ? error.issues : undefined;
  if (format === 'simple') return { error: title, details: message, issues };
  // RFC 9457 ties the title of an `about:blank` problem to the status.
  return { type: 'about:blank', title: reasonPhrase(status), status, detail: message, issues };
}
