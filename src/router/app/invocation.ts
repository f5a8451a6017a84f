import { aborted, untilAborted } from '../../util/abort.js';
import type { Claims } from '../auth/claims.js';
import { type Caller, callerOf, type Principal } from '../auth/principal.js';
import type { InvocationContext, LambdaContext } from '../lambda/lambda-context.js';
import type { LogFields, Logger } from '../logging/logger.js';
import type { InvocationLog } from '../logging/logging.js';
import type { Container } from '../services/container.js';
import type { HandlerContext } from './context.js';
import { Deadline, withTimeLimit } from './deadline.js';
import type { Runtime } from './runtime.js';

const NO_CLAIMS: Claims = Object.freeze({});
/** How long the services of a hook that has passed its time limit are waited for. */
const ROLLBACK_MS = 25;
/** The same for a request that was given up, or is unhealthy. */
const LONGEST_ROLLBACK_MS = 500;

/** Follows what is dispatched for a record. */
export interface DispatchWatcher {
  /** Sees each command and notification, and returns the promise to hand on. */
  watch<Result>(message: object, run: Promise<Result>): Promise<Result>;
  /** Sees what a subscriber returned, which goes nowhere. */
  noteDropped(result: unknown): void;
}

/** One unit of work, with its own scoped services: a request, one record of a batch, or a script's call. */
export class Invocation implements HandlerContext {
  readonly lambdaContext: InvocationContext | undefined;
  /** True once the work has been given up. No more of it may start. */
  isGivenUp = false;
  /** False disposes the services without waiting for those still being made, which are rolled back as they come. */
  waitsForServices = true;
  /** The last error that failed the work. `outcome` has the first. */
  cause: unknown;
  watcher: DispatchWatcher | undefined;
  readonly #runtime: Runtime;
  #user: Principal | undefined;
  #deadline: Deadline | undefined;
  #log: InvocationLog | undefined;
  #services: Container | undefined;
  #hasEnded = false;
  #outcome: { failed: boolean; error: unknown } | undefined;

  constructor(runtime: Runtime, lambdaContext: LambdaContext | undefined) {
    this.#runtime = runtime;
    this.lambdaContext = lambdaContext as InvocationContext | undefined;
    // A buffer times the whole invocation, so it cannot wait for the first entry.
    if (runtime.logging.isBuffered) this.#openLog();
  }

  get user(): Principal | undefined {
    return this.#user;
  }

  get caller(): Caller {
    return callerOf(this.user);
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
      if (!this.#services) {
        this.#services = this.#runtime.singletons.openScope(this);
        if (this.#hasEnded) this.#services.close();
      }
      return this.#services.get(service);
    };
  }

  get send(): HandlerContext['send'] {
    return (command) => this.#dispatch('dispatch', command) as never;
  }

  get publish(): HandlerContext['publish'] {
    return (notification) => this.#dispatch('publish', notification) as Promise<void>;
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
    this.cause = error ?? this.cause;
  }

  /** Gives up on work that is still running. Its services will roll back, and once they have it can send nothing. */
  abandon(reason: unknown): void {
    this.markFailed(reason);
    this.isGivenUp = true;
    this.waitsForServices = false;
    this.deadline.cancel(reason);
  }

  /** As `perform`, but it rejects after `limitMs` whatever the work and its services are waiting for. */
  async performWithin(limitMs: number, what: string, work: (invocation: this) => unknown): Promise<void> {
    const running = this.perform(() => untilAborted(this.signal, Promise.resolve(work(this))));
    await withTimeLimit(limitMs, what, (limit) => {
      limit.onabort = () => this.abandon(limit.reason);
      return running;
    }).catch(async (error) => {
      await withTimeLimit(ROLLBACK_MS, what, () => running).catch(() => {});
      throw error;
    });
  }

  /**
   * Runs the `onFailure` hooks side by side, and never rejects. They get a scope of their own, since that of the
   * failed work has been rolled back, and what time is left beyond its deadline.
   */
  async reportFailure(error: unknown, request?: object): Promise<void> {
    const reports = this.#runtime.definition.failureHooks.map((hook) => {
      const scope = new Invocation(this.#runtime, this.lambdaContext);
      scope.#user = this.user;
      scope.#log = { logger: this.log };
      scope.#deadline = new Deadline(undefined, 0);
      const { get, send, publish, signal } = scope;
      const context = withMembers(request ?? this, { get, send, publish, signal });
      return scope
        .performWithin(this.#spareMs, 'The hook', () => hook(error, context))
        .catch((fault) => this.log.error('An onFailure hook failed', fault));
    });
    await Promise.all(reports);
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
   * A unit with scoped services of its own, and this invocation's deadline and log. Each record of a batch gets
   * one, so that rolling back a failed record cannot undo those that are reported as done.
   */
  fork(fields: LogFields): Invocation {
    const child = new Invocation(this.#runtime, this.lambdaContext);
    child.#user = this.user;
    child.#deadline = this.deadline;
    child.#log = { logger: this.log.child(fields) };
    return child;
  }

  /** Rejects if a service fails to be disposed after work that had succeeded, such as a commit. */
  disposeServices(): Promise<void> | undefined {
    this.#hasEnded = true;
    return this.#services && this.#dispose(this.#services);
  }

  /** Stops the deadline's timer and writes the log buffer. */
  close(summary: LogFields = {}, success = !this.#outcome?.failed): void {
    this.#deadline?.release();
    this.#log?.flush?.(success, summary);
  }

  /** As `perform`, for a fork, whose deadline and log stay open. */
  async scoped<Result>(work: (invocation: this) => Result | Promise<Result>): Promise<Result> {
    try {
      return await work(this);
    } catch (error) {
      this.markFailed(error);
      throw error;
    } finally {
      await this.disposeServices();
    }
  }

  /** The time for what follows a failure. Only outside Lambda can none be left, and there the answer can wait a little. */
  get #spareMs(): number {
    return Math.max(0, (this.lambdaContext?.getRemainingTimeInMillis?.() || 550) - 2 * ROLLBACK_MS);
  }

  #dispatch(method: 'dispatch' | 'publish', message: object): Promise<unknown> {
    const run = (async () => {
      if (this.isGivenUp && this.#hasEnded) throw this.signal.reason;
      const { dispatcher } = this.#runtime.definition;
      if (method === 'dispatch') return dispatcher.dispatch(message as never, this);
      return dispatcher.publish(message, this, (result) => this.watcher?.noteDropped(result));
    })();
    return this.watcher?.watch(message, run) ?? run;
  }

  async #dispose(services: Container): Promise<void> {
    const { pending } = services;
    if (pending.length > 0 && this.waitsForServices)
      await Promise.race([Promise.allSettled(pending), aborted(this.signal)]);
    const hadFailed = this.outcome.failed;
    const disposal = services.dispose(this.outcome);
    // A rollback may be queued behind the very call that hangs.
    const errors = await (hadFailed && !this.waitsForServices
      ? withTimeLimit(Math.min(LONGEST_ROLLBACK_MS, this.#spareMs / 2), 'Rolling back', () => disposal).catch(
          (error) => [error],
        )
      : disposal);
    for (const error of errors.slice(hadFailed ? 0 : 1)) this.log.error('Disposing a service failed', error);
    if (!hadFailed && errors.length > 0) throw errors[0];
  }

  #openLog(): InvocationLog {
    const { awsRequestId, xRayTraceId, tenantId } = this.lambdaContext ?? {};
    const traceId = xRayTraceId || process.env._X_AMZN_TRACE_ID;
    this.#log = this.#runtime.logging.open({ requestId: awsRequestId, traceId, ...(tenantId && { tenantId }) });
    return this.#log;
  }
}

/** The same context, with some members replaced. The others are still worked out only when they are read. */
function withMembers(context: object, members: Partial<HandlerContext>): HandlerContext {
  return new Proxy(context, {
    get: (_, name) => Reflect.get(name in members ? members : context, name),
  }) as HandlerContext;
}
