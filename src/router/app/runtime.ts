import type { Identity } from '../auth/principal.js';
import type { LambdaContext } from '../lambda/lambda-context.js';
import { recognizeHttp, unknownEventError } from '../lambda/sources.js';
import type { LogRecord } from '../logging/lambda-format.js';
import { Logging } from '../logging/logging.js';
import type { Container } from '../services/container.js';
import type { HandlerContext } from './context.js';
import type { Definition, LifecycleHook } from './definition.js';
import { HttpExchange, type ResponseSink } from './http-exchange.js';
import { Invocation, withSignal } from './invocation.js';
import { withTimeLimit } from './time-limit.js';

export interface RuntimeOptions {
  singletons: Container;
  /** The highest layer of the configuration. */
  configuration?: object | undefined;
  /** Receives the log entries in place of standard output. */
  captureLog?: ((record: LogRecord) => void) | undefined;
}

/** A running app: its singletons and how far it has started. An app has one, and each test client another. */
export class Runtime {
  readonly definition: Definition;
  readonly singletons: Container;
  readonly logging: Logging;
  /** Each finishes a server's requests in flight. They run before the `onShutdown` hooks. */
  readonly drains = new Set<() => Promise<void>>();
  readonly #configurationOverrides: object | undefined;
  /** The hooks that are running or have succeeded, by their place in the list. */
  readonly #hookRuns = new Map<number, Promise<unknown>>();
  #configuring: Promise<void> | undefined;
  #stopping: Promise<void> | undefined;
  #isConfigured: boolean;
  #hooksDone = 0;

  constructor(definition: Definition, { singletons, configuration, captureLog }: RuntimeOptions) {
    const { settings } = definition;
    this.definition = definition;
    this.singletons = singletons;
    this.logging = new Logging(settings.logging, settings.logger, captureLog);
    this.#configurationOverrides = configuration;
    this.#isConfigured = !settings.configuration;
  }

  /**
   * With `sink`, the answer to an HTTP request goes there as it is made, and the promise gives nothing. `caller` is
   * for tests and the dev server; `app.handler` has no way to pass one.
   */
  invoke(event: unknown, context: LambdaContext, sink?: ResponseSink, caller?: Identity): Promise<unknown> {
    try {
      const { definition } = this;
      definition.complete();
      if (!this.#isConfigured || this.#hooksDone < definition.initHooks.length) {
        return this.start().then(() => this.invoke(event, context, sink, caller));
      }
      for (const source of definition.eventSources) {
        if (source.matches(event)) return new Invocation(this, context).perform((scope) => source.handle(event, scope));
      }
      const request = recognizeHttp(event);
      if (!request) throw unknownEventError(event);
      if (caller) request.caller = caller;
      const exchange = new HttpExchange(this, request, context);
      return sink ? exchange.stream(sink) : exchange.answer();
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Runs work outside any event. It does not wait for the `onInit` hooks, which may themselves call it. */
  async run<Result>(work: (context: HandlerContext) => Result | Promise<Result>): Promise<Result> {
    await this.#configure();
    return new Invocation(this, undefined).perform(work);
  }

  /** What fails is tried again by the next call; what succeeded is not. */
  async start(): Promise<void> {
    const { definition } = this;
    definition.complete();
    await this.#configure();
    this.#stopping = undefined;
    const runs = definition.initHooks.map((hook, index) => {
      const run =
        this.#hookRuns.get(index) ??
        this.#runHook(hook, 'An onInit hook', definition.settings.initTimeoutMs).catch((error) => {
          this.#hookRuns.delete(index);
          throw error;
        });
      this.#hookRuns.set(index, run);
      return run;
    });
    await Promise.all(runs);
    this.#hooksDone = runs.length;
  }

  /** Runs the `onShutdown` hooks side by side, then disposes the singletons. It logs failures and never rejects. */
  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async #stop(): Promise<void> {
    if (this.drains.size > 0) await Promise.all([...this.drains].map((drain) => drain()));
    const { shutdownHooks, settings } = this.definition;
    const limitMs = settings.shutdownTimeoutMs;
    const start = performance.now();
    const errors: unknown[] = [];
    const note = (error: unknown) => void errors.push(error);
    await Promise.all(shutdownHooks.map((hook) => this.#runHook(hook, 'An onShutdown hook', limitMs).catch(note)));
    const leftMs = Math.max(0, Math.round(limitMs - (performance.now() - start)));
    await withTimeLimit(leftMs, 'Disposing the singletons', async () => {
      errors.push(...(await this.singletons.dispose({ failed: false, error: undefined })));
    }).catch(note);

    this.#configuring = undefined;
    this.#isConfigured = !settings.configuration;
    this.#hookRuns.clear();
    this.#hooksDone = 0;
    if (errors.length === 0) return;
    await new Invocation(this, undefined).perform(({ log }) => {
      for (const error of errors) log.error('Shutting down failed', error);
    });
  }

  #runHook(hook: LifecycleHook, what: string, limitMs: number): Promise<unknown> {
    return new Invocation(this, undefined).perform((context) =>
      withTimeLimit(limitMs, what, (signal) => hook(withSignal(context, signal))),
    );
  }

  #configure(): Promise<void> | undefined {
    const { configuration } = this.definition.settings;
    this.#configuring ??= configuration?.load(this.#configurationOverrides).then(
      (settings) => {
        this.singletons.provide(configuration, settings);
        this.#isConfigured = true;
      },
      (error) => {
        this.#configuring = undefined;
        throw error;
      },
    );
    return this.#configuring;
  }
}
