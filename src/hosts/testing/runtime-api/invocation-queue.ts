import type { ServerResponse } from 'node:http';
import { MAX_TIMER_MS } from '../../../router/app/deadline.js';
import type { PendingInvocation } from './invocation.js';
import { type Ending, type FunctionError, failure } from './invocation-result.js';

/** Pairs invocations, in order, with the runtimes that ask for one. */
export class InvocationQueue {
  readonly #queued: PendingInvocation[] = [];
  readonly #running = new Map<string, PendingInvocation>();
  readonly #pollers = new Set<ServerResponse>();
  readonly #maxConcurrency: number;
  readonly #initTimeoutMs: number;
  #initError: FunctionError | undefined;
  #unattended: NodeJS.Timeout | undefined;

  constructor(maxConcurrency: number, initTimeoutMs: number) {
    this.#maxConcurrency = maxConcurrency;
    this.#initTimeoutMs = initTimeoutMs;
  }

  add(invocation: PendingInvocation): void {
    this.#queued.push(invocation);
    this.#dispatch();
  }

  /** A runtime that asks for work has started, whatever became of an earlier one. */
  poll(response: ServerResponse): void {
    this.#initError = undefined;
    this.#pollers.add(response);
    response.on('close', () => this.#pollers.delete(response));
    this.#dispatch();
  }

  running(id: string): PendingInvocation | undefined {
    return this.#running.get(id);
  }

  /** False if a runtime is past its start-up, and so cannot report one as failed. */
  failInit(error: FunctionError): boolean {
    if (this.#pollers.size > 0 || this.#running.size > 0) return false;
    this.#initError = error;
    this.#dispatch();
    return true;
  }

  abandonAll(reason: Error): void {
    for (const invocation of [...this.#queued.splice(0), ...this.#running.values()]) invocation.abandon(reason);
    this.#dispatch();
  }

  #dispatch(): void {
    if (this.#initError) this.#endQueued({ outcome: 'init-error', error: this.#initError });
    for (const poller of this.#pollers) {
      const invocation = this.#running.size < this.#maxConcurrency ? this.#queued.shift() : undefined;
      if (!invocation) break;
      this.#pollers.delete(poller);
      this.#running.set(invocation.id, invocation);
      const release = () => {
        this.#running.delete(invocation.id);
        this.#dispatch();
      };
      invocation.result.then(release, release);
      poller.writeHead(200, invocation.begin()).end(invocation.payload);
    }
    this.#watchForRuntime();
  }

  /** Without this, a runtime that died or never started would leave its test waiting for ever. */
  #watchForRuntime(): void {
    if (this.#queued.length === 0 || this.#running.size > 0) {
      clearTimeout(this.#unattended);
      this.#unattended = undefined;
      return;
    }
    const giveUp = () => {
      const message = `No runtime asked for the invocation within ${this.#initTimeoutMs} ms`;
      this.#endQueued(failure('timeout', 'Sandbox.Timedout', message));
      this.#dispatch();
    };
    this.#unattended ??= setTimeout(giveUp, Math.min(this.#initTimeoutMs, MAX_TIMER_MS));
  }

  #endQueued(ending: Ending): void {
    for (const invocation of this.#queued.splice(0)) invocation.end(ending);
  }
}
