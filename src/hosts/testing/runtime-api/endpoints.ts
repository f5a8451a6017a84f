import type { IncomingMessage, ServerResponse } from 'node:http';
import type { PendingInvocation } from './invocation.js';
import type { InvocationQueue } from './invocation-queue.js';
import { type Ending, failure, parsePayload, readFunctionError } from './invocation-result.js';

const ENDPOINT = /^\/2018-06-01\/runtime\/(?:(invocation\/next|init\/error)|invocation\/([^/]+)\/(response|error))$/;
const ERROR_TYPE = 'lambda-runtime-function-error-type';
const ERROR_BODY = 'lambda-runtime-function-error-body';
/** Lambda allows 100 bytes over its stated limits. */
const MAX_RESPONSE_BYTES = 6 * 1024 * 1024 + 100;
const MAX_STREAM_BYTES = 200 * 1024 * 1024 + 100;

type Reply = [status: number, body: object];

const ACCEPTED: Reply = [202, { status: 'OK' }];
const refusal = (status: number, errorType: string, errorMessage: string): Reply => [
  status,
  { errorMessage, errorType },
];
const INVALID_STATE = refusal(403, 'InvalidStateTransition', 'State transition is not allowed');

/** Serves version 2018-06-01 of the Runtime API. */
export async function serveRuntime(queue: InvocationQueue, request: IncomingMessage, response: ServerResponse) {
  if (request.method === 'GET' && ENDPOINT.exec(request.url ?? '')?.[1] === 'invocation/next') {
    return queue.poll(response);
  }
  try {
    const [status, body] = await replyTo(queue, request);
    // A runtime that is refused is still sending, and takes an early answer for a broken connection.
    if (!request.readableEnded) await read(request, 0, () => {});
    response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
  } catch {
    response.destroy();
  }
}

async function replyTo(queue: InvocationQueue, request: IncomingMessage): Promise<Reply> {
  const [matched, fixedPath, id = '', kind] = ENDPOINT.exec(request.url ?? '') ?? [];
  if (!matched) return refusal(404, 'NotFound', 'No such endpoint');
  if (request.method !== 'POST' || fixedPath === 'invocation/next') {
    return refusal(405, 'MethodNotAllowed', 'This endpoint takes another method');
  }
  if (fixedPath) {
    const error = readFunctionError((await readWhole(request)) ?? Buffer.alloc(0), request.headers[ERROR_TYPE]);
    return queue.failInit(error) ? ACCEPTED : INVALID_STATE;
  }
  const invocation = queue.running(id);
  if (!invocation) return refusal(400, 'InvalidRequestID', 'Invalid request ID');
  if (invocation.isAnswered) return INVALID_STATE;
  invocation.isAnswered = true;
  return receiveAnswer(invocation, request, kind === 'error');
}

async function receiveAnswer(invocation: PendingInvocation, request: IncomingMessage, isError: boolean) {
  const isStream = !isError && request.headers['lambda-runtime-function-response-mode'] === 'streaming';
  const ending = await (isStream ? readStream(invocation, request) : readBuffered(request, isError)).catch((error) => {
    invocation.end(failure('error', 'Runtime.TruncatedResponse', 'The runtime broke off its response'));
    throw error;
  });
  if (ending) {
    invocation.end(ending);
    return ACCEPTED;
  }
  const size = `maximum allowed payload size (${isStream ? MAX_STREAM_BYTES : MAX_RESPONSE_BYTES} bytes).`;
  invocation.end(failure('error', 'Function.ResponseSizeTooLarge', `Response payload size exceeded ${size}`));
  return refusal(413, 'RequestEntityTooLarge', `Exceeded ${size}`);
}

async function readBuffered(request: IncomingMessage, isError: boolean): Promise<Ending | undefined> {
  const body = await readWhole(request);
  if (!body) return undefined;
  if (isError) return { outcome: 'error', error: readFunctionError(body, request.headers[ERROR_TYPE]) };
  return { outcome: 'success', payload: parsePayload(body) };
}

/** The status has left by the time that a stream fails, so its error comes in trailers. */
async function readStream(invocation: PendingInvocation, request: IncomingMessage): Promise<Ending | undefined> {
  const stream = invocation.openStream(request.headers['content-type']);
  if (!(await read(request, MAX_STREAM_BYTES, (chunk) => stream.add(chunk)))) return undefined;
  const { [ERROR_TYPE]: type, [ERROR_BODY]: body = '' } = request.trailers;
  if (type || body) return { outcome: 'error', error: readFunctionError(Buffer.from(body, 'base64'), type) };
  return { outcome: 'success', payload: parsePayload(stream.response.body) };
}

async function readWhole(request: IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  return (await read(request, MAX_RESPONSE_BYTES, (chunk) => chunks.push(chunk))) ? Buffer.concat(chunks) : undefined;
}

/** Reads to the end, and drops what is past `maxBytes`. True if nothing was. */
async function read(request: IncomingMessage, maxBytes: number, take: (chunk: Buffer) => void): Promise<boolean> {
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= maxBytes) take(chunk);
  }
  return size <= maxBytes;
}
