import { JSON_TYPE } from '../../util/media-type.js';
import {
  ConflictError,
  ForbiddenError,
  HttpError,
  InternalServerError,
  NotFoundError,
  UnauthorizedError,
  ValidationError,
} from './errors.js';
import { isStream } from './response.js';
import { HttpResult } from './result.js';
import { encodeEvents, type ServerSentEvent } from './server-sent-events.js';
import { checkStatus } from './status.js';

type Chunks = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** A result whose body is not held against the route's success schema. */
type Unchecked = HttpResult<never>;

function unchecked(status: number, body: unknown, contentType?: string): Unchecked {
  const result = new HttpResult(checkStatus(status), body as never);
  return contentType ? result.withHeader('content-type', contentType) : result;
}

export function errorResult(error: HttpError): Unchecked {
  return Object.entries(error.headers).reduce(
    (result, [name, value]) => result.withHeader(name, value),
    unchecked(error.status, error),
  );
}

/** Text becomes the `details` of the app's error format, and an error its cause. Any other value is the body itself. */
function failure(create: (details?: string, options?: ErrorOptions) => HttpError): (details?: unknown) => Unchecked {
  return (details) => {
    if (details instanceof Error) return errorResult(create(undefined, { cause: details }));
    if (details === undefined || typeof details === 'string') return errorResult(create(details));
    return unchecked(create().status, details);
  };
}

function withLocation<Body>(result: HttpResult<Body>, location: string | URL | undefined): HttpResult<Body> {
  if (location === undefined) return result;
  return result.withHeader('location', String(location).replace(/[^!-~]+/g, encodeURI));
}

function toStream(chunks: Chunks): unknown {
  if (isStream(chunks) || typeof chunks === 'string' || chunks instanceof Uint8Array) return chunks;
  return (async function* () {
    yield* chunks;
  })();
}

/**
 * Answers that need more than a plain value.
 *
 * @example
 * Results.created(item, `${ctx.basePath}/v1/items/${item.id}`).withHeader('ETag', item.tag);
 */
export const Results = {
  ok: <Body = undefined>(body?: Body): HttpResult<Body> => new HttpResult(200, body as Body),
  created: <Body = undefined>(body?: Body, location?: string | URL): HttpResult<Body> =>
    withLocation(new HttpResult(201, body as Body), location),
  accepted: <Body = undefined>(body?: Body, location?: string | URL): HttpResult<Body> =>
    withLocation(new HttpResult(202, body as Body), location),
  noContent: (): Unchecked => unchecked(204, undefined),
  redirect: (location: string | URL, status: 301 | 302 | 303 | 307 | 308 = 302): Unchecked =>
    withLocation(unchecked(status, undefined), location),

  badRequest: failure((...why) => new ValidationError(...why)),
  unauthorized: failure((...why) => new UnauthorizedError(...why)),
  forbidden: failure((...why) => new ForbiddenError(...why)),
  notFound: failure((...why) => new NotFoundError(...why)),
  conflict: failure((...why) => new ConflictError(...why)),
  unprocessableEntity: failure((...why) => new HttpError(422, ...why)),
  internalServerError: failure((...why) => new InternalServerError(...why)),

  status: (status: number, body?: unknown): Unchecked => unchecked(status, body),
  text: (text: string, status = 200): Unchecked => unchecked(status, text, 'text/plain; charset=utf-8'),
  /** JSON whatever the value, so a string is quoted. */
  json: (value: unknown, status = 200): Unchecked => unchecked(status, JSON.stringify(value) ?? 'null', JSON_TYPE),

  /** Sent chunk by chunk by `streamHandler` and the Node server; `app.handler` collects it first. */
  stream: (chunks: Chunks, contentType?: string): Unchecked => unchecked(200, toStream(chunks), contentType),
  /** A stream of server-sent events. */
  sse: (events: AsyncIterable<ServerSentEvent> | Iterable<ServerSentEvent>): Unchecked =>
    unchecked(200, encodeEvents(events), 'text/event-stream').withHeader('cache-control', 'no-cache'),
};
