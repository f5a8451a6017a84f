import { groupFields, parseUrlEncoded } from '../../router/http/fields.js';
import { type Caller, httpApiAuthorizer, httpApiV1Authorizer, restAuthorizer } from './authorizers.js';
import { payloadV2 } from './payload-v2.js';
import { GatewayRefusal } from './refusal.js';
import {
  ACCOUNT_ID,
  API_ID,
  allValues,
  encodeBody,
  type GatewayRequest,
  headerOf,
  lastValue,
  mapOf,
  REGION,
  requestTime,
  splitTarget,
} from './request.js';

export const API_GATEWAY_DOMAIN = `${API_ID}.execute-api.${REGION}.amazonaws.com`;

/** REST sends a body as text unless its type is listed as binary; this stands for an API that lists the rest. */
const REST_TEXT_TYPE = /^text\/|[/+](json|xml|javascript|x-www-form-urlencoded)$|^$/;

export function restEvent(request: GatewayRequest, caller: Caller): object {
  const { path, stage = 'prod' } = request;
  const headers = request.headers.filter(([name]) => name.toLowerCase() !== 'content-length');
  const sentPath = request.hasCustomDomain || request.domainName ? path : withStage(path, stage);
  const origin = { stage, sentPath, authorizer: restAuthorizer(caller) };
  const event = payloadV1({ ...request, headers }, caller, origin);
  const { body, isBase64Encoded } = encodeBody(request, REST_TEXT_TYPE);
  return { ...event, path, body: body || null, isBase64Encoded };
}

export function httpApiV1Event(request: GatewayRequest, caller: Caller): object {
  const { stage = '$default' } = request;
  const path = withStage(request.path, stage);
  const event = payloadV1(request, caller, { stage, sentPath: path, authorizer: httpApiV1Authorizer(caller) });
  const { body, isBase64Encoded } = encodeBody(request);
  return { version: '1.0', ...event, path, body: body || null, isBase64Encoded };
}

export function httpApiEvent(request: GatewayRequest, caller: Caller): object {
  const { stage = '$default' } = request;
  const path = withStage(decodeAsHttpApi(request.path), stage);
  const event = payloadV2(request, {
    rawPath: path,
    decodedPath: path,
    stage,
    accountId: ACCOUNT_ID,
    domainName: request.domainName ?? API_GATEWAY_DOMAIN,
    authorizer: httpApiAuthorizer(caller),
  });
  delete event.headers.cookie;
  return event;
}

/** Live captures show an HTTP API decoding a path, cutting it at a question mark, and decoding it again. */
function decodeAsHttpApi(path: string): string {
  try {
    return decodeURIComponent(splitTarget(decodeURIComponent(path)).path);
  } catch {
    throw new GatewayRefusal(400, 'An HTTP API decodes the path twice, and refuses one with a stray percent sign');
  }
}

function withStage(path: string, stage: string): string {
  return stage === '$default' ? path : `/${stage}${path}`;
}

interface PayloadV1Origin {
  stage: string;
  sentPath: string;
  authorizer: object | undefined;
}

/** Payload format 1.0, less its path and body. Empty maps are null. */
function payloadV1(
  request: GatewayRequest,
  { iamArn, cognitoIdentityId }: Caller,
  { stage, sentPath, authorizer }: PayloadV1Origin,
) {
  const { id, method, path, sourceIp } = request;
  const headers = groupFields(request.headers);
  const query = parseUrlEncoded(request.query);
  const resource = path === '/' ? '/' : '/{proxy+}';
  const userAgent = headerOf(request.headers, 'user-agent') ?? null;
  const requestTimeEpoch = Date.now();
  return {
    resource,
    httpMethod: method,
    headers: mapOf(headers, lastValue),
    multiValueHeaders: mapOf(headers, allValues),
    queryStringParameters: query.size > 0 ? mapOf(query, lastValue) : null,
    multiValueQueryStringParameters: query.size > 0 ? mapOf(query, allValues) : null,
    pathParameters: path === '/' ? null : { proxy: path.slice(1) },
    stageVariables: null,
    requestContext: {
      accountId: ACCOUNT_ID,
      apiId: API_ID,
      ...(authorizer && { authorizer }),
      domainName: request.domainName ?? API_GATEWAY_DOMAIN,
      domainPrefix: API_ID,
      extendedRequestId: id,
      httpMethod: method,
      identity: {
        accountId: iamArn?.split(':')[4] ?? null,
        ...(cognitoIdentityId && { cognitoIdentityId, cognitoAuthenticationType: 'authenticated' }),
        sourceIp,
        userAgent,
        userArn: iamArn ?? null,
      },
      path: sentPath,
      protocol: 'HTTP/1.1',
      requestId: id,
      requestTime: requestTime(requestTimeEpoch),
      requestTimeEpoch,
      resourceId: 'proxy',
      resourcePath: resource,
      stage,
    },
  };
}
