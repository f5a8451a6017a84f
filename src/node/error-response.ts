import type { IncomingMessage } from 'node:http';
import type { Settings } from '../app/options.js';
import type { HttpError } from '../http/errors.js';
import { type HttpResponse, toResponse } from '../http/response.js';
import { errorResult } from '../http/results.js';
import { headersOf } from '../lambda/read-event.js';

/** An error that the server answers itself, in the app's format and with its CORS headers. */
export function errorResponse(error: HttpError, message: IncomingMessage, settings: Settings): HttpResponse {
  const response = toResponse(errorResult(error), settings);
  settings.cors?.decorate(headersOf(message.headers), response.headers);
  return response;
}
