import type { Principal } from '../auth/principal.js';
import type { Logger } from '../logging/logger.js';

/** Gives a service, making it if need be. For an async factory, that is a promise. */
export type GetService = <Instance>(service: Service<Instance>) => Instance;

/** How the work ended. It is final by the time that services are disposed. */
export interface Outcome {
  /** True if something was thrown, or the answer has a status of 400 or more. */
  readonly failed: boolean;
  readonly error: unknown;
}

export interface SingletonContext {
  readonly get: GetService;
}

export interface ScopedContext extends SingletonContext {
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly user: Principal | undefined;
  readonly outcome: Outcome;
}

export interface ServiceOptions<Instance> {
  /** Names the service in errors. */
  name?: string;
  /** Takes the place of the instance's own `Symbol.asyncDispose` or `Symbol.dispose`. */
  dispose?(instance: Awaited<Instance>, outcome: Outcome): unknown;
}

/** Stands for a service: pass it to `get`. */
export interface Service<Instance> {
  readonly lifetime: 'singleton' | 'scoped';
  readonly name: string | undefined;
  create(context: ScopedContext): Instance;
  /** @internal */
  readonly dispose?: ((instance: never, outcome: Outcome) => unknown) | undefined;
}

/**
 * A service that is made on first use, once a process. If making it fails, the next `get` tries again.
 *
 * @example
 * const client = singleton(() => new DynamoDBClient());
 */
export function singleton<Instance>(
  create: (context: SingletonContext) => Instance,
  options?: ServiceOptions<Instance>,
): Service<Instance> {
  return { lifetime: 'singleton', name: options?.name, create, dispose: options?.dispose };
}

/**
 * A service that is made on first use, once an invocation, and disposed when the invocation ends.
 *
 * @example
 * const transaction = scoped(({ get }) => get(database).begin(), {
 *   dispose: (tx, { failed }) => (failed ? tx.rollback() : tx.commit()),
 * });
 */
export function scoped<Instance>(
  create: (context: ScopedContext) => Instance,
  options?: ServiceOptions<Instance>,
): Service<Instance> {
  return { lifetime: 'scoped', name: options?.name, create, dispose: options?.dispose };
}

export function describeService({ name, lifetime, create }: Service<unknown>): string {
  const source = String(create).replace(/\s+/g, ' ');
  return name ?? `${lifetime}(${source.length > 60 ? `${source.slice(0, 60)}…` : source})`;
}
