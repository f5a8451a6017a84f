import { type HeaderPairs, headerOf, newTraceRoot } from './request.js';

/** What a gateway knows of the connection that a request came by. */
export interface Connection {
  sourceIp: string;
  protocol: string;
  port: string;
}

const NOT_FORWARDED = /^(connection|keep-alive|transfer-encoding|expect|x-forwarded-(for|port|proto))$/i;

/** The headers that a gateway passes on. It states the connection itself, whatever the client says of it. */
export function forwardedHeaders(sent: HeaderPairs, { sourceIp, protocol, port }: Connection): HeaderPairs {
  const earlierHops = sent.filter(([name]) => name.toLowerCase() === 'x-forwarded-for').map(([, value]) => value);
  const headers = sent.filter(([name]) => !NOT_FORWARDED.test(name));
  if (headerOf(sent, 'x-amzn-trace-id') === undefined) headers.push(['X-Amzn-Trace-Id', newTraceRoot()]);
  headers.push(
    ['X-Forwarded-For', [...earlierHops, sourceIp].join(', ')],
    ['X-Forwarded-Port', port],
    ['X-Forwarded-Proto', protocol],
  );
  return headers;
}
