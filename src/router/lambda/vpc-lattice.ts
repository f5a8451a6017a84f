import { groupFields, parseUrlEncoded } from '../http/fields.js';
import { reasonPhrase } from '../http/status.js';
import {
  answerOf,
  bodyOf,
  type HttpAdapter,
  headersOf,
  LAMBDA_RESPONSE_BYTES,
  type LambdaEvent,
  lastForwardedFor,
  pairsOf,
  textOf,
  withCookieHeaders,
} from './adapter.js';
import { signedBy } from './identity.js';

/** The path, which may have the query after it. */
const target = (event: LambdaEvent) => textOf(event.raw_path ?? event.path);

/** Version 1 names its fields in snake case, version 2 in camel case. */
export const vpcLattice: HttpAdapter = {
  name: 'VPC Lattice',
  pathIsEncoded: true,
  maxResponseBytes: LAMBDA_RESPONSE_BYTES,
  matches: (event) => event.raw_path !== undefined || event.requestContext?.serviceArn !== undefined,
  method: (event) => event.method,
  path: (event) => target(event)?.split('?', 1)[0],
  headers: (event) => headersOf(event.headers),
  query(event) {
    const raw = /\?(.+)/s.exec(target(event) ?? '')?.[1];
    if (raw) return parseUrlEncoded(raw);
    return groupFields(pairsOf(event.query_string_parameters ?? event.queryStringParameters));
  },
  body: (event) => bodyOf(event.body, event.is_base64_encoded ?? event.isBase64Encoded),
  identity(event) {
    const { type, principal } = event.requestContext?.identity ?? {};
    const arn = textOf(principal);
    return arn && arn.toLowerCase() !== 'anonymous' && type !== 'NONE' ? signedBy(arn) : undefined;
  },
  sourceIp: (event) => lastForwardedFor(headersOf(event.headers)['x-forwarded-for']),
  respond: (response) => ({
    ...answerOf(response),
    statusDescription: `${response.status} ${reasonPhrase(response.status)}`,
    headers: withCookieHeaders(response),
  }),
};
