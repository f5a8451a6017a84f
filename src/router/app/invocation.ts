import { aborted } from '../../util/abort.js';
import type { Claims } from '../auth/claims.js';
import type { Principal } from '../auth/principal.js';
import type { LambdaContext } from '../lambda/lambda-context.js';
import type { LogFields, Logger } from '../logging/logger.js';
import type { InvocationLog } from '../logging/logging.js';
import type { Container } from '../services/container.js';
import type { HandlerContext } from './context.js';
import { Deadline } from './deadline.js';
import type { Runtime } from './runtime.js';

const NO_CLAIMS: Claims = Object.freeze({});

/** One unit of work, with its own scoped services: a request, one record of a batch, or a script's call. */
export class Invocation implements HandlerContext {
  readonly lambdaContext: LambdaContext | undefined;
  readonly #runtime: Runtime;
  #user: Principal | undefined;
  #deadline: Deadline | undefined;
  #log: InvocationLog | undefined;
  #services: Container | undefined;
  #endedUnused = false;
  #outcome: { failed: boolean; error: unknown } | undefined;

  constructor(runtime: Runtime, lambdaContext: LambdaContext | undefined) {
    this.#runtime = runtime;
    this.lambdaContext = lambdaContext;
    // A buffer times the whole invocation, so it cannot wait for the first entry.
    if (runtime.logging.isBuffered) this.#openLog();
  }

  get user(): Principal | undefined {
    return this.#user;
  }

  get claims(): Claims {
    return this.user?.claims ?? NO_CLAIMS;
  }

  get log(): Logger {
    return (this.#log ?? this.#openLog()).logger;
  }

  get signal(): AbortSignal {
    return this.deadline.signal;
  }

  get get(): HandlerContext['get'] {
    return (service) => {
      this.#services ??= this.#runtime.singletons.openScope(this);
      if (this.#endedUnused) this.#services.close();
      return this.#services.get(service);
    };
  }

  get send(): HandlerContext['send'] {
    return async (command) => this.#runtime.definition.dispatcher.dispatch(command, this) as never;
  }

  get publish(): HandlerContext['publish'] {
    return (notification) => this.#runtime.definition.dispatcher.publish(notification, this);
  }

  get deadline(): Deadline {
    this.#deadline ??= new Deadline(this.lambdaContext, this.#runtime.definition.settings.deadlineMarginMs);
    return this.#deadline;
  }

  get outcome(): { failed: boolean; error: unknown } {
    this.#outcome ??= { failed: false, error: undefined };
    return this.#outcome;
  }

  signIn(user: Principal | undefined): void {
    this.#user = user;
  }

  markFailed(error?: unknown): void {
    if (!this.outcome.failed) Object.assign(this.outcome, { failed: true, error });
  }

  /** Runs `work`, then disposes the scoped services, however it ends. */
  async perform<Result>(work: (invocation: this) => Result | Promise<Result>, summary?: LogFields): Promise<Result> {
    try {
      return await this.scoped(work);
    } finally {
      this.close(summary);
    }
  }

  /**
   * Runs `work` with scoped services of its own, and this invocation's deadline and log. Each record of a batch gets
   * one, so that rolling back a failed record cannot undo those that are reported as done.
   */
  fork<Result>(fields: LogFields, work: (invocation: Invocation) => Result | Promise<Result>): Promise<Result> {
    const child = new Invocation(this.#runtime, this.lambdaContext);
    child.#user = this.user;
    child.#deadline = this.deadline;
    child.#log = { logger: this.log.child(fields) };
    return child.scoped(work);
  }

  /** Rejects if a service fails to be disposed after work that had succeeded, such as a commit. */
  disposeServices(): Promise<void> | undefined {
    this.#endedUnused = !this.#services;
    return this.#services && this.#dispose(this.#services);
  }

  /** Stops the deadline's timer and writes the log buffer. */
  close(summary: LogFields = {}, success = !this.#outcome?.failed): void {
    this.#deadline?.release();
    this.#log?.flush?.(success, summary);
  }

  private async scoped<Result>(work: (invocation: this) => Result | Promise<Result>): Promise<Result> {
    try {
      return await work(this);
    } catch (error) {
      this.markFailed(error);
      throw error;
    } finally {
      await this.disposeServices();
    }
  }

  async #dispose(services: Container): Promise<void> {
    const { pending } = services;
    if (pending.length > 0) await Promise.race([Promise.allSettled(pending), aborted(this.signal)]);
    const hadFailed = this.outcome.failed;
    const errors = await services.dispose(this.outcome);
    for (const error of errors.slice(hadFailed ? 0 : 1)) this.log.error('Disposing a service failed', error);
    if (!hadFailed && errors.length > 0) throw errors[0];
  }

  #openLog(): InvocationLog {
    const { awsRequestId, xRayTraceId } = this.lambdaContext ?? {};
    const traceId = xRayTraceId || process.env._X_AMZN_TRACE_ID;
    this.#log = this.#runtime.logging.open({ requestId: awsRequestId, traceId });
    return this.#log;
  }
}

/** The same context under a nearer time limit. */
export function withSignal(context: HandlerContext, signal: AbortSignal): HandlerContext {
  const { get, send, publish, user, claims, lambdaContext } = context;
  return {
    get,
    send,
    publish,
    user,
    claims,
    lambdaContext,
    signal,
    get log() {
      return context.log;
    },
  };
}
