import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ResponseSink } from '../../router/app/http-exchange.js';
import type { Runtime } from '../../router/app/runtime.js';
import { MAX_TIMER_MS } from '../../router/app/time-limit.js';
import { HttpError, InternalServerError } from '../../router/http/errors.js';
import type { LambdaContext } from '../../router/lambda/lambda-context.js';
import { newLambdaContext } from '../gateway/lambda-context.js';
import type { GatewayRequest } from '../gateway/request.js';
import { errorResponse } from './error-response.js';
import { readBody } from './read-body.js';
import { readHead } from './read-request.js';
import { breakOff, endResponse, sendResponse, writeResponse } from './send-response.js';

/** The most that an HTTP API waits for a function. */
export const DEFAULT_TIMEOUT_MS = 30_000;

/** How a server hands requests to an app. */
export interface Bridge {
  runtime: Runtime;
  timeoutMs: number;
  trustProxy: boolean;
  invoke(request: GatewayRequest, context: LambdaContext, sink: ResponseSink): Promise<unknown>;
}

/** It never rejects: whatever goes wrong ends as an answer, or else as a broken connection. */
export async function answerRequest(bridge: Bridge, message: IncomingMessage, target: ServerResponse): Promise<void> {
  const { settings } = bridge.runtime.definition;
  try {
    const head = readHead(message, bridge.trustProxy);
    const body = await readBody(message, target, settings.limits.bodyBytes);
    if (!body) return;
    await invokeInTime(bridge, { ...head, id: randomUUID(), body }, target);
    // Only now, since a stream's services are disposed after its last chunk, and a commit may yet fail.
    await endResponse(target);
  } catch (error) {
    if (target.headersSent) return breakOff(target);
    const known = error instanceof HttpError ? error : new InternalServerError();
    if (known.status >= 500) logFailure(bridge.runtime, message, error);
    await sendResponse(errorResponse(known, message, settings), target).catch(() => target.destroy());
  }
}

/** A handler that ignores its signal is answered for. A stream that has begun may go on. */
function invokeInTime({ runtime, timeoutMs, invoke }: Bridge, request: GatewayRequest, target: ServerResponse) {
  const context = newLambdaContext(runtime.definition.settings.name, request.id, timeoutMs);
  let timer: NodeJS.Timeout | undefined;
  return new Promise((resolve, reject) => {
    const expire = () => target.headersSent || reject(new HttpError(504, 'The request ran out of time'));
    if (timeoutMs < MAX_TIMER_MS) timer = setTimeout(expire, timeoutMs).unref();
    invoke(request, context, (response) => writeResponse(response, target)).then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

function logFailure(runtime: Runtime, { method, url = '' }: IncomingMessage, error: unknown): void {
  const { logger, flush } = runtime.logging.open({ requestId: undefined, traceId: undefined });
  // The query may hold secrets.
  logger.error('{method} {path} failed', method, url.split('?', 1)[0], error);
  flush?.(false, {});
}
