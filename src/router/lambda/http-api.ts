import { parseUrlEncoded } from '../http/fields.js';
import { dropPrefix } from '../http/path.js';
import { type HttpAdapter, LAMBDA_RESPONSE_BYTES, type LambdaEvent } from './adapter.js';
import { gatewayIdentity } from './identity.js';
import { bodyOf, headersOf, leadingStage, textOf } from './read-event.js';
import { answerOf } from './write-response.js';

const stagePrefix = (event: LambdaEvent) => leadingStage(event.rawPath, event.requestContext?.stage);

/** Payload format 2.0. */
export const httpApi: HttpAdapter = {
  name: 'API Gateway HTTP API',
  // Despite its name, the gateway has already decoded `rawPath`.
  pathIsEncoded: false,
  maxResponseBytes: LAMBDA_RESPONSE_BYTES,
  matches: (event) => Boolean(event.requestContext?.http),
  method: (event) => event.requestContext?.http?.method,
  path: (event) =>
    typeof event.rawPath === 'string' ? dropPrefix(event.rawPath, stagePrefix(event).length) : undefined,
  stagePrefix,
  headers(event) {
    const headers = headersOf(event.headers);
    const cookies = Array.isArray(event.cookies) ? event.cookies.filter(textOf) : [];
    if (cookies.length > 0) headers.cookie = cookies.join('; ');
    return headers;
  },
  // The event's map joins repeats with commas, which cannot be told from a comma in a value.
  query: (event) => parseUrlEncoded(textOf(event.rawQueryString) ?? ''),
  body: (event) => bodyOf(event.body, event.isBase64Encoded),
  identity: gatewayIdentity,
  sourceIp: (event) => textOf(event.requestContext?.http?.sourceIp),
  respond(response) {
    const answer = answerOf(response);
    if (response.cookies.length > 0) answer.cookies = response.cookies;
    return answer;
  },
};
