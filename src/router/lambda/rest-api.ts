import { groupFields } from '../http/fields.js';
import { dropPrefix } from '../http/path.js';
import { type HttpAdapter, LAMBDA_RESPONSE_BYTES, type LambdaEvent } from './adapter.js';
import { gatewayIdentity } from './identity.js';
import { bodyOf, headersOf, leadingStage, pairsOf, textOf } from './read-event.js';
import { answerOf } from './write-response.js';

/** `requestContext.path` is the path as the client sent it. */
function prefixBeforePath({ path, requestContext }: LambdaEvent): string {
  const sent = textOf(requestContext?.path);
  return typeof path === 'string' && sent?.endsWith(path) ? sent.slice(0, sent.length - path.length) : '';
}

export const restApi: HttpAdapter = {
  name: 'API Gateway REST API',
  pathIsEncoded: true,
  maxResponseBytes: LAMBDA_RESPONSE_BYTES,
  matches: (event) => event.httpMethod !== undefined,
  method: (event) => event.httpMethod,
  path: (event) => textOf(event.path),
  stagePrefix: prefixBeforePath,
  headers: (event) => headersOf(event.multiValueHeaders, event.headers),
  query: (event) => groupFields(pairsOf(event.multiValueQueryStringParameters, event.queryStringParameters)),
  body: (event) => bodyOf(event.body, event.isBase64Encoded),
  identity: gatewayIdentity,
  sourceIp: (event) => textOf(event.requestContext?.identity?.sourceIp),
  respond(response) {
    const answer = answerOf(response);
    if (response.cookies.length > 0) answer.multiValueHeaders = { 'set-cookie': response.cookies };
    return answer;
  },
};

function stageInPath(event: LambdaEvent): string {
  return prefixBeforePath(event) ? '' : leadingStage(event.path, event.requestContext?.stage);
}

/** The REST format, except that `path` may start with a named stage. */
export const httpApiV1: HttpAdapter = {
  ...restApi,
  name: 'API Gateway HTTP API',
  matches: (event) => event.version === '1.0' && restApi.matches(event),
  path: (event) => (typeof event.path === 'string' ? dropPrefix(event.path, stageInPath(event).length) : undefined),
  stagePrefix: (event) => prefixBeforePath(event) || stageInPath(event),
};
