// Events written out as each source sends them, apart from the product's own builders, so that one checks the other.
import { createApp } from '../../src/index.js';

export const SOURCES = ['rest', 'http-v1', 'http', 'url', 'alb', 'alb-multi', 'lattice-v1', 'lattice'];

export function lambdaContext({ remainingMs = 30_000, ...rest } = {}) {
  const deadline = Date.now() + remainingMs;
  return { awsRequestId: 'req-1', functionName: 'fn', getRemainingTimeInMillis: () => deadline - Date.now(), ...rest };
}

function lists(pairs) {
  const map = new Map();
  for (const [name, value] of pairs) map.set(name, [...(map.get(name) ?? []), value]);
  return Object.fromEntries(map);
}

const restEvent = ({ method, path, query, headers, content, authorizer }) => {
  const pairs = [...new URLSearchParams(query)];
  return {
    httpMethod: method,
    path,
    headers: Object.fromEntries(headers),
    multiValueHeaders: lists(headers),
    queryStringParameters: query ? Object.fromEntries(pairs) : null,
    multiValueQueryStringParameters: query ? lists(pairs) : null,
    ...content,
    body: content.body ?? null,
    requestContext: { stage: 'live', path: `/live${path}`, identity: { sourceIp: '192.0.2.7' }, authorizer },
  };
};

const v2Event = ({ method, query, headers, content, authorizer }, rawPath, domainName) => ({
  version: '2.0',
  rawPath,
  rawQueryString: query,
  cookies: headers.filter(([name]) => name.toLowerCase() === 'cookie').flatMap(([, value]) => value.split('; ')),
  headers: Object.fromEntries(
    Object.entries(lists(headers.map(([name, value]) => [name.toLowerCase(), value])))
      .filter(([name]) => name !== 'cookie')
      .map(([name, values]) => [name, values.join(',')]),
  ),
  ...content,
  requestContext: {
    domainName,
    stage: '$default',
    http: { method, sourceIp: '192.0.2.7' },
    authorizer: authorizer && { jwt: authorizer },
  },
});

const albEvent = ({ method, path, query, headers, content }, [headersField, queryField], collect) => ({
  requestContext: { elb: { targetGroupArn: 'arn' } },
  httpMethod: method,
  path,
  [headersField]: collect([['x-forwarded-for', '10.0.0.1, 192.0.2.7'], ...headers]),
  [queryField]: collect(query ? query.split('&').map((pair) => /([^=]*)=?(.*)/.exec(pair).slice(1)) : []),
  ...content,
  body: content.body ?? '',
});

const BUILDERS = {
  rest: restEvent,
  'http-v1': (request) => ({ ...restEvent(request), version: '1.0' }),
  http: (request) => v2Event(request, decodeURIComponent(request.path), 'id.execute-api.eu-west-1.amazonaws.com'),
  url: (request) => v2Event(request, request.path, 'id.lambda-url.eu-west-1.on.aws'),
  alb: (request) => albEvent(request, ['headers', 'queryStringParameters'], Object.fromEntries),
  'alb-multi': (request) => albEvent(request, ['multiValueHeaders', 'multiValueQueryStringParameters'], lists),
  'lattice-v1': ({ method, path, query, headers, content }) => ({
    method,
    raw_path: query ? `${path}?${query}` : path,
    headers: { 'x-forwarded-for': '192.0.2.7', ...Object.fromEntries(headers) },
    body: content.body ?? '',
    is_base64_encoded: content.isBase64Encoded,
  }),
  lattice: ({ method, path, query, headers, content }) => ({
    version: '2.0',
    method,
    path,
    headers: lists([['x-forwarded-for', '192.0.2.7'], ...headers]),
    queryStringParameters: lists(new URLSearchParams(query)),
    ...content,
    requestContext: { serviceArn: 'arn', identity: { sourceVpcArn: 'arn:vpc' } },
  }),
};

/** `line` is such as 'GET /v1/items?limit=2'. `json` is a body to send as JSON. */
export function eventFor(line, { source = 'http', headers = {}, json, body = JSON.stringify(json), claims } = {}) {
  const [, method, path, query] = /^(\S+) ([^?]*)\??(.*)$/s.exec(line);
  const isBase64Encoded = Buffer.isBuffer(body);
  const all = json === undefined ? headers : { 'content-type': 'application/json', ...headers };
  return BUILDERS[source]({
    method,
    path,
    query,
    headers: Object.entries(all).flatMap(([name, value]) => [value].flat().map((each) => [name, each])),
    content: { body: isBase64Encoded ? body.toString('base64') : body, isBase64Encoded },
    authorizer: claims && { claims, scopes: null },
  });
}

export async function invoke(app, event, context = lambdaContext()) {
  const raw = await app.handler(event, context);
  const pairs = Object.entries({ ...raw.headers, ...raw.multiValueHeaders }).flatMap(([name, value]) =>
    [value].flat().map((each) => [name.toLowerCase(), each]),
  );
  const bytes = Buffer.from(raw.body, raw.isBase64Encoded ? 'base64' : 'utf8');
  return {
    raw,
    bytes,
    status: raw.statusCode,
    headers: Object.fromEntries(pairs),
    cookies: raw.cookies ?? lists(pairs)['set-cookie'] ?? [],
    text: bytes.toString(),
    get json() {
      return JSON.parse(bytes.toString());
    },
  };
}

/** An app whose log entries are kept in `logs`, with `open` to map an anonymous route and `call` to send a request. */
export function testApp(options = {}) {
  const logs = [];
  const method = (level) => (message, fields) => logs.push({ ...fields, level, message });
  const logger = Object.fromEntries(['debug', 'info', 'warn', 'error'].map((level) => [level, method(level)]));
  const app = createApp({ name: 'test', logger, ...options });
  return {
    ...app,
    app,
    logs,
    open: (line, ...rest) => app.routes.map(...line.split(/ (.*)/s, 2), ...rest).allowAnonymous(),
    call: (line, request = {}) => invoke(app, eventFor(line, request), lambdaContext(request.context)),
  };
}
