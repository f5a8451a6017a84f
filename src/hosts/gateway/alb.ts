import { groupFields } from '../../router/http/fields.js';
import {
  ACCOUNT_ID,
  API_ID,
  allValues,
  encodeBody,
  type GatewayRequest,
  lastValue,
  lowerCaseHeaders,
  mapOf,
  REGION,
} from './request.js';

export const ALB_DOMAIN = `${API_ID}.${REGION}.elb.amazonaws.com`;

const targetGroupArn = `arn:aws:elasticloadbalancing:${REGION}:${ACCOUNT_ID}:targetgroup/${API_ID}/0123456789abcdef`;

/** Of a repeated header or query parameter, only the last value is kept. */
export function albEvent(request: GatewayRequest): object {
  const { headers, query, ...event } = albFields(request);
  return { ...event, queryStringParameters: mapOf(query, lastValue), headers: mapOf(headers, lastValue) };
}

export function albMultiValueEvent(request: GatewayRequest): object {
  const { headers, query, ...event } = albFields(request);
  return {
    ...event,
    multiValueQueryStringParameters: mapOf(query, allValues),
    multiValueHeaders: mapOf(headers, allValues),
  };
}

function albFields(request: GatewayRequest) {
  // The load balancer splits the query but decodes nothing.
  const pairs = request.query
    .split('&')
    .filter(Boolean)
    .map((pair): [string, string] => {
      const [name = '', ...value] = pair.split('=');
      return [name, value.join('=')];
    });
  return {
    requestContext: { elb: { targetGroupArn } },
    httpMethod: request.method,
    path: request.path,
    query: groupFields(pairs),
    headers: lowerCaseHeaders(request.headers),
    ...encodeBody(request),
  };
}
