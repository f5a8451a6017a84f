import { JSON_TYPE } from '../../util/media-type.js';
import { checkOptionNames } from '../../util/option-names.js';
import { isRecord } from '../../util/record.js';
import type { HttpError, ValidationIssue } from './errors.js';
import { checkHeader } from './headers.js';
import { reasonPhrase } from './status.js';

/** What the client may be told of an error. */
export interface ErrorDetails {
  readonly status: number;
  /** A few fixed words, such as `Resource not found`. */
  readonly title: string;
  readonly message: string;
  /** Set when a request failed validation. */
  readonly issues: readonly ValidationIssue[] | undefined;
  /** For the fields of your own subclasses. Its `cause` is not meant for the client. */
  readonly error: HttpError;
}

/** An error format of your own. */
export interface CustomErrorFormat {
  /** Makes the body of every error answer. It must be synchronous. */
  body(details: ErrorDetails): unknown;
  /** Describes that body in the generated spec: a JSON Schema, or a schema of Zod, Valibot or the like. */
  schema?: object | boolean;
  /** Defaults to `application/json`. */
  mediaType?: string;
  /** The status of a `ValidationError`. Defaults to 400. */
  validationStatus?: number;
}

export type ErrorFormat = 'simple' | 'problem';

/** The `errors` option, checked and with its defaults. */
export interface ResolvedErrorFormat extends CustomErrorFormat {
  name: ErrorFormat | 'custom';
  mediaType: string;
  validationStatus: number;
}

const MEDIA_TYPES = { simple: JSON_TYPE, problem: 'application/problem+json' } as const;

const BODIES: Record<ErrorFormat, CustomErrorFormat['body']> = {
  simple: ({ title, message, issues }) => ({ error: title, details: message, issues }),
  // RFC 9457 ties the title of an `about:blank` problem to the status.
  problem: ({ status, message, issues }) => ({
    type: 'about:blank',
    title: reasonPhrase(status),
    status,
    detail: message,
    issues,
  }),
};

export function resolveErrorFormat(errors: ErrorFormat | CustomErrorFormat): ResolvedErrorFormat {
  if (errors === 'simple' || errors === 'problem') {
    return { name: errors, body: BODIES[errors], mediaType: MEDIA_TYPES[errors], validationStatus: 400 };
  }
  if (!isRecord(errors) || typeof errors.body !== 'function') {
    throw new TypeError("createApp: errors must be 'simple' or 'problem', or an object with a body function");
  }
  checkOptionNames('errors', errors, ['body', 'schema', 'mediaType', 'validationStatus']);
  const { body, schema, mediaType = JSON_TYPE, validationStatus = 400 } = errors as CustomErrorFormat;
  checkHeader('content-type', mediaType);
  if (!Number.isInteger(validationStatus) || validationStatus < 400 || validationStatus > 499) {
    throw new TypeError('errors: validationStatus must be a status from 400 to 499');
  }
  return { name: 'custom', body, schema, mediaType, validationStatus };
}
