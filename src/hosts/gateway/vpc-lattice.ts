import { parseUrlEncoded } from '../../router/http/fields.js';
import type { Caller } from './authorizers.js';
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

export const LATTICE_DOMAIN = `${API_ID}.vpc-lattice-svcs.${REGION}.on.aws`;

const arn = (resource: string) => `arn:aws:vpc-lattice:${REGION}:${ACCOUNT_ID}:${resource}-${API_ID}`;
const target = ({ path, query }: GatewayRequest) => (query ? `${path}?${query}` : path);

export function latticeEvent(request: GatewayRequest, { iamArn }: Caller): object {
  return {
    version: '2.0',
    path: target(request),
    method: request.method,
    headers: mapOf(lowerCaseHeaders(request.headers), allValues),
    ...(request.query && { queryStringParameters: mapOf(parseUrlEncoded(request.query), allValues) }),
    ...encodeBody(request),
    requestContext: {
      serviceNetworkArn: arn('servicenetwork/sn'),
      serviceArn: arn('service/svc'),
      targetGroupArn: arn('targetgroup/tg'),
      identity: {
        sourceVpcArn: `arn:aws:ec2:${REGION}:${ACCOUNT_ID}:vpc/vpc-${API_ID}`,
        ...(iamArn && { type: 'AWS_IAM', principal: iamArn }),
      },
      region: REGION,
      timeEpoch: `${Date.now()}000`,
    },
  };
}

export function latticeV1Event(request: GatewayRequest): object {
  const { body, isBase64Encoded } = encodeBody(request);
  return {
    raw_path: target(request),
    method: request.method,
    headers: mapOf(lowerCaseHeaders(request.headers), (values, name) => values.join(name === 'cookie' ? '; ' : ',')),
    query_string_parameters: mapOf(parseUrlEncoded(request.query), lastValue),
    body,
    is_base64_encoded: isBase64Encoded,
  };
}
