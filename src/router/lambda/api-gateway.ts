import { groupFields, parseUrlEncoded } from '../http/fields.js';
import { dropPrefix, startsWithSegments } from '../http/path.js';
import {
  answerOf,
  bodyOf,
  type HttpAdapter,
  headersOf,
  LAMBDA_RESPONSE_BYTES,
  type LambdaEvent,
  pairsOf,
  textOf,
} from './adapter.js';
import { gatewayIdentity } from './identity.js';

/** `/stage` if `path` starts with the event's named stage, or else nothing. */
function leadingStage(path: unknown, { requestContext }: LambdaEvent): string {
  const stage = textOf(requestContext?.stage);
  if (!stage || stage === '$default' || typeof path !== 'string') return '';
  return startsWithSegments(path, `/${stage}`) ? `/${stage}` : '';
}

/** `requestContext.path` is the path as the client sent it, whose end may be spelt differently from `path`. */
function prefixBeforePath(event: LambdaEvent): string {
  const [path, sent] = [event.path, event.requestContext?.path].map((each) => textOf(each)?.replace(/\/$/, ''));
  if (path === undefined || sent === undefined) return '';
  return sent.endsWith(path)
    ? sent.slice(0, sent.length - path.length)
    : leadingStage(path, event)
      ? ''
      : leadingStage(sent, event);
}

function hasCustomDomain({ requestContext }: LambdaEvent): boolean {
  const domain = textOf(requestContext?.domainName);
  return Boolean(domain && !/\.(execute-api|lambda-url)\./.test(domain));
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

const stageInPath = (event: LambdaEvent) => (prefixBeforePath(event) ? '' : leadingStage(event.path, event));

/** The REST format, except that `path` may start with a named stage. */
export const httpApiV1: HttpAdapter = {
  ...restApi,
  name: 'API Gateway HTTP API',
  matches: (event) => event.version === '1.0' && restApi.matches(event),
  path: (event) => (typeof event.path === 'string' ? dropPrefix(event.path, stageInPath(event).length) : undefined),
  stagePrefix: (event) => (hasCustomDomain(event) ? '' : prefixBeforePath(event) || stageInPath(event)),
};

/** Payload format 2.0. */
export const httpApi: HttpAdapter = {
  name: 'API Gateway HTTP API',
  // Despite its name, the gateway has already decoded `rawPath`.
  pathIsEncoded: false,
  maxResponseBytes: LAMBDA_RESPONSE_BYTES,
  matches: (event) => Boolean(event.requestContext?.http),
  method: (event) => event.requestContext?.http?.method,
  path: (event) =>
    typeof event.rawPath === 'string'
      ? dropPrefix(event.rawPath, leadingStage(event.rawPath, event).length)
      : undefined,
  // On a custom domain, `rawPath` has the stage although the client's URL did not.
  stagePrefix: (event) => (hasCustomDomain(event) ? '' : leadingStage(event.rawPath, event)),
  hidesBasePath: hasCustomDomain,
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

/** Payload format 2.0, except that `rawPath` really is raw. */
export const functionUrl: HttpAdapter = {
  ...httpApi,
  name: 'Lambda Function URL',
  pathIsEncoded: true,
  matches: (event) =>
    httpApi.matches(event) && textOf(event.requestContext?.domainName)?.includes('.lambda-url.') === true,
};
