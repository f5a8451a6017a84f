import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { HttpError } from '../../router/http/errors.js';
import { lastForwardedFor } from '../../router/lambda/adapter.js';
import {
  type Connection,
  forwardedHeaders,
  type GatewayRequest,
  type HeaderPairs,
  headerOf,
  splitTarget,
} from '../gateway/request.js';

const ORIGIN = /^https?:\/\/[^/?#]*/i;
const NOT_ASCII = /[\x80-\xff]/g;

/** All of a request but its body. */
export function readHead(message: IncomingMessage, trustProxy: boolean): Omit<GatewayRequest, 'id' | 'body'> {
  const { method = 'GET', url = '', rawHeaders, socket } = message;
  // A client that takes us for a proxy sends a whole URL.
  const { path, query } = splitTarget(url.replace(ORIGIN, '').replace(NOT_ASCII, percentEncoded));
  if (!path.startsWith('/') && !ORIGIN.test(url)) throw new HttpError(400, 'The path must start with a slash');
  if (message.httpVersion === '1.1' && message.headers.host === undefined)
    throw new HttpError(400, 'The Host header is missing');

  const sent: [string, string][] = [];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    sent.push([rawHeaders[index] as string, decodeHeaderValue(rawHeaders[index + 1] as string)]);
  }
  const sourceIp = socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '') ?? '';
  const direct = { sourceIp, protocol: 'http', port: String(socket.localPort) };
  const connection = trustProxy ? asProxySawIt(sent, direct) : direct;
  const headers = forwardedHeaders(sent, { ...connection, sourceIp });
  return { method, path: path || '/', query, headers, sourceIp: connection.sourceIp };
}

/** A proxy appends the address that it saw; earlier entries are the client's word. */
function asProxySawIt(headers: HeaderPairs, direct: Connection): Connection {
  const last = (name: string) => headerOf(headers, `x-forwarded-${name}`)?.split(',').at(-1)?.trim() ?? '';
  const address = lastForwardedFor(last('for')) ?? '';
  return {
    sourceIp: isIP(address) ? address : direct.sourceIp,
    protocol: last('proto') || direct.protocol,
    port: last('port') || direct.port,
  };
}

function percentEncoded(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase()}`;
}

/** Node gives each byte as one character. */
export function decodeHeaderValue(value: string): string {
  if (value.search(NOT_ASCII) < 0) return value;
  const bytes = Buffer.from(value, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : value;
}
