import { createServer } from 'node:http';
import { checkOptionNames } from '../../../util/option-names.js';
import { functionArn } from '../../gateway/lambda-context.js';
import { REGION } from '../../gateway/request.js';
import { LOOPBACK, listen } from '../../node/listen.js';
import { serveRuntime } from './endpoints.js';
import { type InvokeOptions, PendingInvocation } from './invocation.js';
import { InvocationQueue } from './invocation-queue.js';
import type { InvocationResult } from './invocation-result.js';

export interface RuntimeApiOptions {
  /** Defaults to `test`. */
  functionName?: string;
  /** The function's timeout. Defaults to 3,000, as on Lambda. */
  timeoutMs?: number;
  /** How long an invocation waits for a runtime while none is at work. Defaults to 10,000. */
  initTimeoutMs?: number;
  /** Imitates Managed Instances: the runtime serves up to this many invocations at once. */
  maxConcurrency?: number;
  /** Defaults to a free one. */
  port?: number;
}

export interface RuntimeApi extends AsyncDisposable {
  /** The variables that Lambda gives a runtime, `AWS_LAMBDA_RUNTIME_API` among them. Add those that locate the code. */
  readonly env: Readonly<Record<string, string>>;
  /** Queues an event. A function that fails gives a result too, and does not reject. */
  invoke<Payload = unknown>(event: unknown, options?: InvokeOptions): Promise<InvocationResult<Payload>>;
  /** Rejects the invocations that are still open. It does not end the runtime's process. */
  close(): Promise<void>;
}

/**
 * Plays Lambda's part for a runtime client such as `aws-lambda-ric`, on 127.0.0.1.
 *
 * @example
 * const lambda = await startRuntimeApi();
 * spawn(process.execPath, [client], { env: { ...lambda.env, LAMBDA_TASK_ROOT: 'out', _HANDLER: 'index.handler' } });
 * const { outcome, payload } = await lambda.invoke(httpEvent('GET', '/health'));
 */
export async function startRuntimeApi(options: RuntimeApiOptions = {}): Promise<RuntimeApi> {
  const known = ['functionName', 'timeoutMs', 'initTimeoutMs', 'maxConcurrency', 'port'];
  checkOptionNames('startRuntimeApi', options, known);
  const { functionName = 'test', timeoutMs = 3000, initTimeoutMs = 10_000, maxConcurrency } = options;
  if (!/^[\w-]{1,64}$/.test(functionName)) throw new TypeError('functionName must be 1 to 64 letters, digits, - or _');
  for (const [name, value] of Object.entries({ timeoutMs, initTimeoutMs, maxConcurrency })) {
    if (value !== undefined && !(value > 0)) throw new RangeError(`${name} must be a number above 0`);
  }
  const queue = new InvocationQueue(maxConcurrency ?? Number.POSITIVE_INFINITY, initTimeoutMs);
  // A runtime holds its connections for as long as it likes, and sends whole stack traces in headers and trailers.
  const patience = { requestTimeout: 0, keepAliveTimeout: 0, maxHeaderSize: 2 * 1024 * 1024 };
  const server = createServer(patience, (request, response) => serveRuntime(queue, request, response));
  const port = await listen(server, LOOPBACK, options.port ?? 0);

  let closing: Promise<void> | undefined;
  const close = () => {
    closing ??= new Promise((resolve) => {
      queue.abandonAll(new Error('The Runtime API was closed before the invocation ended'));
      server.close(() => resolve());
      server.closeAllConnections();
    });
    return closing;
  };

  return {
    env: {
      AWS_LAMBDA_RUNTIME_API: `${LOOPBACK}:${port}`,
      AWS_LAMBDA_FUNCTION_NAME: functionName,
      AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '128',
      AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${functionName}`,
      AWS_LAMBDA_LOG_STREAM_NAME: '[$LATEST]local',
      AWS_REGION: REGION,
      ...(maxConcurrency && { AWS_LAMBDA_MAX_CONCURRENCY: String(maxConcurrency) }),
    },
    async invoke<Payload>(event: unknown, asked: InvokeOptions = {}) {
      checkOptionNames('invoke', asked, ['timeoutMs', 'traceId', 'tenantId', 'clientContext', 'identity', 'onChunk']);
      if (closing) throw new Error('The Runtime API is closed');
      const settings = { ...asked, timeoutMs: asked.timeoutMs ?? timeoutMs };
      const invocation = new PendingInvocation(event, functionArn(functionName), settings);
      queue.add(invocation);
      return invocation.result as Promise<InvocationResult<Payload>>;
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
