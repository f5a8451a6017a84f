import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { type BodyStream, type HttpResponse, isStream } from '../../router/http/response.js';
import { allowsBody } from '../../router/http/status.js';
import { endEarly, writeBody } from '../../router/http/write-body.js';

/** How the bytes are framed is the server's business, whatever a handler says. */
const FRAMING = /^(connection|keep-alive|transfer-encoding|trailer|content-length)$/;
/** How long a refused client may go on sending, so that it reads our answer rather than a reset connection. */
const LINGER_MS = 5000;
const NO_BYTES = Buffer.alloc(0);

export async function sendResponse(answer: HttpResponse, target: ServerResponse): Promise<void> {
  await writeResponse(answer, target);
  await endResponse(target);
}

/** Resolves when the body is written or the client has gone, and rejects if a streamed body does. Leaves it open. */
export async function writeResponse(answer: HttpResponse, target: ServerResponse): Promise<void> {
  const { body } = answer;
  if (target.headersSent || target.destroyed) {
    if (isStream(body)) endEarly(body);
    return;
  }
  if (isStream(body)) {
    target.strictContentLength = true;
    writeHead(answer, target, answer.headers['content-length']);
    // Bytes, since Node would write the head in the encoding of a first chunk that is text.
    target.write(NO_BYTES);
    await streamBody(body, target);
  } else {
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    writeHead(answer, target, target.req.method === 'HEAD' ? answer.headers['content-length'] : bytes.length);
    if (bytes.length > 0) target.write(bytes);
  }
}

/** Resolves as soon as the reader has gone, even if the body is quiet and will only hear of it at its next chunk. */
export function streamBody(body: BodyStream, target: Writable): Promise<void> {
  return new Promise((resolve, reject) => {
    writeBody(body, target).then(resolve, reject);
    if (target.destroyed) resolve();
    else target.once('close', resolve);
  });
}

export async function endResponse(target: ServerResponse): Promise<void> {
  if (target.req.method !== 'HEAD' && !target.req.complete) await discardRest(target.req);
  if (!target.destroyed) target.end();
}

/** Sends what is written and drops the connection. Ending the response would pass a broken body off as whole. */
export function breakOff(target: ServerResponse): void {
  if (target.socket) target.socket.destroySoon();
  else target.destroy();
}

function writeHead({ status, headers, cookies }: HttpResponse, target: ServerResponse, length?: number | string): void {
  const lines = [
    ...Object.entries(headers).filter(([name]) => !FRAMING.test(name)),
    ...cookies.map((cookie) => ['set-cookie', cookie] as const),
  ].flatMap(([name, value]) => [name, asBytes(value)]);
  if (/^\d+$/.test(String(length)) && allowsBody(status)) lines.push('content-length', String(length));
  // The rest of a refused request is not worth reading to its end.
  if (!target.req.complete) target.shouldKeepAlive = false;
  target.writeHead(status, lines);
}

/** Node writes one byte a character, and throws for characters that have none. */
function asBytes(value: string): string {
  return /^[\t -~]*$/.test(value) ? value : Buffer.from(value).toString('latin1');
}

async function discardRest(message: IncomingMessage): Promise<void> {
  await finished(message.resume(), { signal: AbortSignal.timeout(LINGER_MS) }).catch(() => {});
}
