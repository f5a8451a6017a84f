import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { MAX_TIMER_MS } from '../../router/app/deadline.js';
import type { ResponseSink } from '../../router/app/http-exchange.js';
import { Invocation } from '../../router/app/invocation.js';
import type { Runtime } from '../../router/app/runtime.js';
import { HttpError, InternalServerError } from '../../router/http/errors.js';
import type { LambdaContext } from '../../router/lambda/lambda-context.js';
import { LocalLambda } from '../gateway/lambda-context.js';
import type { GatewayRequest } from '../gateway/request.js';
import { errorResponse } from './error-response.js';
import { CUT_OFF } from './graceful-server.js';
import { readBody } from './read-body.js';
import { readHead } from './read-request.js';
import { breakOff, endResponse, sendResponse, writeResponse } from './send-response.js';

/** The most that an HTTP API waits for a function. */
export const DEFAULT_TIMEOUT_MS = 30_000;
/** Past the timeout, the app has as long again to finish a commit and answer truthfully, and at least this. */
const WIND_DOWN_MS = 1000;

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
    if (known.status >= 500) await reportFailure(bridge.runtime, message, error);
    await sendResponse(errorResponse(known, message, settings), target).catch(() => target.destroy());
  }
}

/** A handler that ignores its signal is given up. A stream that has begun may go on. */
function invokeInTime({ runtime, timeoutMs, invoke }: Bridge, request: GatewayRequest, target: ServerResponse) {
  const lambda = new LocalLambda({
    functionName: runtime.definition.settings.name,
    requestId: request.id,
    timeoutMs,
    disconnected: new Promise<void>((resolve) => (target.destroyed ? resolve() : target.once('close', resolve))),
  });
  let timer: NodeJS.Timeout | undefined;
  return new Promise((resolve, reject) => {
    const answerForTheApp = () => {
      if (target.headersSent) return;
      lambda.abandon();
      reject(lambda.timeout);
    };
    const expire = () => {
      timer = setTimeout(answerForTheApp, lambda.timeOut() ? Math.max(WIND_DOWN_MS, timeoutMs) : 0).unref();
    };
    target.once(CUT_OFF, () => lambda.timeOut());
    if (timeoutMs < MAX_TIMER_MS) timer = setTimeout(expire, timeoutMs).unref();
    invoke(request, lambda.context, (response) => writeResponse(response, target)).then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

/** Logs a 5xx that the server answers itself, and tells the `onFailure` hooks. */
async function reportFailure(runtime: Runtime, { method, url = '' }: IncomingMessage, error: unknown): Promise<void> {
  const invocation = new Invocation(runtime, undefined);
  // The query may hold secrets.
  invocation.log.error('{method} {path} failed', method, url.split('?', 1)[0], error);
  await invocation.reportFailure(error);
  invocation.close({}, false);
}
