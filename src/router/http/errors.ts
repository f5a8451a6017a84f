import { brand } from '../../util/brand.js';
import { checkHeader, type HeaderMap } from './headers.js';
import { checkStatus, reasonPhrase } from './status.js';

/** One thing wrong with a request. It never repeats the value that was sent. */
export interface ValidationIssue {
  in: 'path' | 'query' | 'header' | 'body';
  /** A dotted path such as `address.lines.0`; empty for the value as a whole. */
  field: string;
  message: string;
}

export interface HttpErrorOptions extends ErrorOptions {
  /** Sent with the answer, for instance `Retry-After`. */
  headers?: Readonly<Record<string, string>>;
}

/**
 * An error whose status and message are meant for the client. Its `cause` is not sent.
 *
 * @example
 * throw new HttpError(429, 'Slow down', { headers: { 'Retry-After': '30' } });
 */
export class HttpError extends Error {
  static {
    brand(HttpError, 'HttpError');
  }

  override name = 'HttpError';
  readonly status: number;
  /** The `error` field of the answer. */
  readonly title: string;
  readonly headers: Readonly<HeaderMap>;

  constructor(status: number, message?: string, options?: HttpErrorOptions) {
    super(message ?? reasonPhrase(status), options);
    this.status = checkStatus(status);
    this.title = reasonPhrase(status);
    this.headers = Object.fromEntries(
      Object.entries(options?.headers ?? {}).map(([name, value]) => [checkHeader(name, value), String(value)]),
    );
  }
}

/** Answers 400. */
export class ValidationError extends HttpError {
  static {
    brand(ValidationError, 'ValidationError');
  }

  override name = 'ValidationError';
  override readonly title = 'Validation failed';
  readonly issues: readonly ValidationIssue[] | undefined;

  constructor(message = 'The request is not valid', options?: HttpErrorOptions & { issues?: ValidationIssue[] }) {
    super(400, message, options);
    this.issues = options?.issues;
  }
}

/** Answers 401, with the app's `challenge` as `WWW-Authenticate` unless `options.headers` has another. */
export class UnauthorizedError extends HttpError {
  static {
    brand(UnauthorizedError, 'UnauthorizedError');
  }

  override name = 'UnauthorizedError';

  constructor(message = 'Authentication is required', options?: HttpErrorOptions) {
    super(401, message, options);
  }
}

/** Answers 403. */
export class ForbiddenError extends HttpError {
  static {
    brand(ForbiddenError, 'ForbiddenError');
  }

  override name = 'ForbiddenError';

  constructor(message = 'You may not do this', options?: HttpErrorOptions) {
    super(403, message, options);
  }
}

/** Answers 404. */
export class NotFoundError extends HttpError {
  static {
    brand(NotFoundError, 'NotFoundError');
  }

  override name = 'NotFoundError';
  override readonly title = 'Resource not found';

  constructor(message = 'The resource does not exist', options?: HttpErrorOptions) {
    super(404, message, options);
  }
}

/** Answers 409. */
export class ConflictError extends HttpError {
  static {
    brand(ConflictError, 'ConflictError');
  }

  override name = 'ConflictError';

  constructor(message = 'The request conflicts with the current state', options?: HttpErrorOptions) {
    super(409, message, options);
  }
}

/** Stays a 400 under `validationStatus`, since no route has been chosen that could declare another. */
export class MalformedPathError extends ValidationError {
  constructor() {
    super('The path has malformed percent-encoding');
  }
}

export class RouteNotFoundError extends HttpError {
  override readonly title = 'Route not found';

  constructor() {
    super(404, 'No route matches this path');
  }
}

export class InternalServerError extends HttpError {
  override readonly title = 'Internal server error';

  constructor(message = 'An unexpected error occurred', options?: HttpErrorOptions) {
    super(500, message, options);
  }
}

export function invalidBody(message: string): ValidationError {
  return new ValidationError(`The body ${message}`, { issues: [{ in: 'body', field: '', message }] });
}
