import type { IncomingMessage } from 'node:http';
import type { Settings } from '../../router/app/options.js';
import type { HttpError } from '../../router/http/errors.js';
import { type HttpResponse, toResponse } from '../../router/http/response.js';
import { errorResult } from '../../router/http/results.js';
import { headersOf } from '../../router/lambda/read-event.js';

/** An error that the server answers itself, in the app's format and with its CORS headers. */
export function errorResponse(error: HttpError, message: IncomingMessage, settings: Settings): HttpResponse {
  const response = toResponse(errorResult(error), settings);
  settings.cors?.decorate(headersOf(message.headers), response.headers);
  return response;
}
