import { markInstances } from '../../util/brand.js';
import { checkFunction } from '../../util/check-function.js';
import { Command, type ResultOf } from './command.js';

type Class<Instance> = abstract new (...parameters: never[]) => Instance;

/** Runs around every handler. It gives the result, usually that of `next()`. */
export type BehaviorOf<Context> = (
  command: Command<unknown>,
  next: () => Promise<unknown>,
  context: Context,
) => unknown;

export interface Sender {
  /** Runs the command's one handler, inside the behaviours. */
  readonly send: <Result>(command: Command<Result>) => Promise<Result>;
  /** Runs each subscriber in turn. All of them run, and it fails afterwards if any did. */
  readonly publish: (notification: object) => Promise<void>;
}

export interface Registrar<Context> {
  /** Sets the one handler of a command class. */
  register<Sent extends Command<unknown>>(
    type: Class<Sent>,
    handler: (command: Sent, context: Context) => NoInfer<ResultOf<Sent> | PromiseLike<ResultOf<Sent>>>,
  ): void;
  /** Adds a behaviour. The first one added is outermost. */
  use(behavior: BehaviorOf<Context>): void;
  /** Adds a handler for notifications of this class and its subclasses. */
  subscribe<Notification extends object>(
    type: Class<Notification>,
    handler: (notification: Notification, context: Context) => unknown,
  ): void;
}

type Handler<Context> = (message: never, context: Context) => unknown;

export class Dispatcher<Context> implements Registrar<Context> {
  readonly #handlers = new Map<unknown, Handler<Context>>();
  readonly #behaviors: BehaviorOf<Context>[] = [];
  readonly #subscribers: [Class<object>, Handler<Context>][] = [];

  register(type: Class<Command<unknown>>, handler: Handler<Context>): void {
    if (typeof type !== 'function' || !type.prototype || typeof handler !== 'function') {
      throw new TypeError('mediator.register needs a command class and a handler function');
    }
    if (this.#handlers.has(type)) throw new Error(`${type.name} already has a handler; a command has exactly one`);
    // It may extend the Command of a version that had no brands. Returned unmarked, it would be sent as data.
    if (!(type.prototype instanceof Command)) markInstances(type, 'Command');
    this.#handlers.set(type, handler);
  }

  use(behavior: BehaviorOf<Context>): void {
    this.#behaviors.push(checkFunction('mediator.use', behavior));
  }

  subscribe(type: Class<object>, handler: Handler<Context>): void {
    if (typeof type !== 'function' || typeof handler !== 'function') {
      throw new TypeError('mediator.subscribe needs a notification class and a handler function');
    }
    this.#subscribers.push([type, handler]);
  }

  /** A subscriber to `Object` does not count, or every result would be a notification. */
  isSubscribed(value: object): boolean {
    return this.#subscribers.some(([type]) => type !== Object && value instanceof type);
  }

  /** Gives the result or a promise of it, and may throw at once. */
  dispatch(command: Command<unknown>, context: Context): unknown {
    const handler = this.#handlers.get(command?.constructor);
    if (!handler) {
      const name = command?.constructor?.name ?? String(command);
      throw new Error(`No handler is registered for ${name}. Add one with mediator.register(${name}, handler).`);
    }
    return this.#step(0, handler, command, context);
  }

  /** `checkResult` sees what each subscriber returns, and may throw. */
  async publish(notification: object, context: Context, checkResult?: (result: unknown) => void): Promise<void> {
    const errors: unknown[] = [];
    for (const [type, handler] of this.#subscribers) {
      try {
        if (!(notification instanceof type)) continue;
        const result = await handler(notification as never, context);
        checkResult?.(result);
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length === 1) throw errors[0];
    if (errors.length > 1) {
      throw new AggregateError(errors, `${errors.length} subscribers of ${notification.constructor.name} failed`);
    }
  }

  #step(index: number, handler: Handler<Context>, command: Command<unknown>, context: Context): unknown {
    const behavior = this.#behaviors[index];
    if (!behavior) return handler(command as never, context);
    return behavior(command, async () => this.#step(index + 1, handler, command, context), context);
  }
}
