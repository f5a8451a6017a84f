import { randomBytes, randomUUID } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import { MAX_TIMER_MS } from '../../../router/app/deadline.js';
import { checkHeader } from '../../../router/http/headers.js';
import { LAMBDA_EVENT_BYTES } from '../../gateway/gateways.js';
import { newTraceRoot } from '../../gateway/request.js';
import { type Ending, failure, type InvocationResult } from './invocation-result.js';
import { StreamReader } from './stream-reader.js';

export interface InvokeOptions {
  /** Counted from when the runtime takes the invocation. */
  timeoutMs?: number;
  /** An X-Ray trace header. Defaults to a new one. */
  traceId?: string;
  /** Becomes `context.clientContext`. */
  clientContext?: object;
  /** Becomes `context.identity`. */
  identity?: { cognitoIdentityId: string; cognitoIdentityPoolId: string };
  /** Becomes `context.tenantId`. */
  tenantId?: string;
  /** Gets each piece of a streamed body as it arrives. */
  onChunk?(chunk: Buffer): void;
}

/** One invocation, from the queue to its result. The first ending stands. */
export class PendingInvocation {
  readonly id = randomUUID();
  readonly payload: Buffer;
  readonly result: Promise<InvocationResult>;
  /** A runtime may answer once. */
  isAnswered = false;
  readonly #headers: Record<string, string>;
  readonly #timeoutMs: number;
  readonly #onChunk: InvokeOptions['onChunk'];
  #resolve!: (result: InvocationResult) => void;
  #reject!: (error: unknown) => void;
  #stream: StreamReader | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(event: unknown, functionArn: string, options: InvokeOptions & { timeoutMs: number }) {
    const { timeoutMs, traceId = newTraceHeader(), clientContext, identity, tenantId, onChunk } = options;
    if (!(timeoutMs > 0)) throw new RangeError('timeoutMs must be a number above 0');
    this.payload = Buffer.from(JSON.stringify(event) ?? '{}');
    if (this.payload.length > LAMBDA_EVENT_BYTES) {
      throw new RangeError(`The event has ${this.payload.length} bytes, and Lambda takes ${LAMBDA_EVENT_BYTES}`);
    }
    checkHeader('Lambda-Runtime-Trace-Id', traceId);
    this.#headers = {
      'Content-Type': 'application/json',
      'Lambda-Runtime-Aws-Request-Id': this.id,
      'Lambda-Runtime-Invoked-Function-Arn': functionArn,
      'Lambda-Runtime-Trace-Id': asAscii(traceId),
      ...(clientContext && { 'Lambda-Runtime-Client-Context': asAscii(JSON.stringify(clientContext)) }),
      ...(identity && { 'Lambda-Runtime-Cognito-Identity': asAscii(JSON.stringify(identity)) }),
      ...(tenantId && { 'Lambda-Runtime-Aws-Tenant-Id': asAscii(tenantId) }),
    };
    this.#timeoutMs = Math.min(Math.ceil(timeoutMs), MAX_TIMER_MS);
    this.#onChunk = onChunk;
    this.result = new Promise<InvocationResult>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    }).finally(() => clearTimeout(this.#timer));
  }

  /** Starts the clock, and gives the headers that hand the invocation to a runtime. */
  begin(): OutgoingHttpHeaders {
    const seconds = (this.#timeoutMs / 1000).toFixed(2);
    const timedOut = failure('timeout', 'Sandbox.Timedout', `Task timed out after ${seconds} seconds`);
    this.#timer = setTimeout(() => this.end(timedOut), this.#timeoutMs);
    const deadline = Date.now() + this.#timeoutMs;
    return { ...this.#headers, 'Lambda-Runtime-Deadline-Ms': deadline, 'Content-Length': this.payload.length };
  }

  openStream(contentType: string | undefined): StreamReader {
    this.#stream = new StreamReader(contentType, (chunk) => {
      try {
        this.#onChunk?.(chunk);
      } catch (error) {
        this.abandon(error);
      }
    });
    return this.#stream;
  }

  end(ending: Ending): void {
    this.#resolve({ ...ending, requestId: this.id, ...(this.#stream && { stream: this.#stream.response }) });
  }

  abandon(reason: unknown): void {
    this.#reject(reason);
  }
}

function newTraceHeader(): string {
  return `${newTraceRoot()};Parent=${randomBytes(8).toString('hex')};Sampled=0`;
}

/** With JSON's escapes, since a header has no character set. */
function asAscii(text: string): string {
  return text.replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
