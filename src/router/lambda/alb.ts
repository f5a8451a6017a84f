import { isRecord } from '../../util/record.js';
import { parseUrlEncoded } from '../http/fields.js';
import { reasonPhrase } from '../http/status.js';
import {
  answerOf,
  bodyOf,
  type HttpAdapter,
  headersOf,
  type LambdaEvent,
  lastForwardedFor,
  pairsOf,
  textOf,
  withCookieHeaders,
} from './adapter.js';

const headers = (event: LambdaEvent) => headersOf(event.multiValueHeaders, event.headers);

export const alb: HttpAdapter = {
  name: 'Application Load Balancer',
  pathIsEncoded: true,
  maxResponseBytes: 1024 * 1024,
  matches: (event) => Boolean(event.requestContext?.elb),
  method: (event) => event.httpMethod,
  path: (event) => textOf(event.path),
  headers,
  // The load balancer splits the query but decodes nothing.
  query: (event) =>
    parseUrlEncoded(
      pairsOf(event.multiValueQueryStringParameters, event.queryStringParameters)
        .map((pair) => pair.join('='))
        .join('&'),
    ),
  body: (event) => bodyOf(event.body, event.isBase64Encoded),
  sourceIp: (event) => lastForwardedFor(headers(event)['x-forwarded-for']),
  respond(response, event) {
    const { headers: single = {}, ...answer } = answerOf(response);
    answer.statusDescription = `${response.status} ${reasonPhrase(response.status)}`;
    // A target group reads only the kind of map that it sent.
    if (!isRecord(event.multiValueHeaders)) return { ...answer, headers: withCookieHeaders(response) };
    answer.multiValueHeaders = Object.fromEntries(Object.entries(single).map(([name, value]) => [name, [value]]));
    if (response.cookies.length > 0) answer.multiValueHeaders['set-cookie'] = response.cookies;
    return answer;
  },
};
