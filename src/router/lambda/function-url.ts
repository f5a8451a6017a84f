import type { HttpAdapter } from './adapter.js';
import { httpApi } from './http-api.js';
import { textOf } from './read-event.js';

/** Payload format 2.0, except that `rawPath` really is raw. */
export const functionUrl: HttpAdapter = {
  ...httpApi,
  name: 'Lambda Function URL',
  pathIsEncoded: true,
  matches: (event) =>
    httpApi.matches(event) && textOf(event.requestContext?.domainName)?.includes('.lambda-url.') === true,
};
