import type { Invocation } from '../../router/app/invocation.js';
import { HttpResult } from '../../router/http/result.js';
import { Command } from '../../router/mediator/command.js';
import { isContainer } from '../../util/record.js';

export interface Subscriptions {
  isSubscribed(value: object): boolean;
}

/** Knows whether anyone has awaited it, and so will hear of its failure. */
class Dispatch<Result> extends Promise<Result> {
  isHeard = false;

  static override get [Symbol.species]() {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then(...handlers: []): Promise<never> {
    this.isHeard = true;
    return super.then(...handlers) as Promise<never>;
  }
}

/**
 * Large collections in which no work was found. `(record) => seen.add(record.id)` returns the same growing one for
 * every record, and walking it each time would be quadratic.
 */
const knownData = new WeakSet<object>();
const LARGE = 16;

/** A handler may end in `handled.add(command)`, and so return those of earlier records too. */
const everDispatched = new WeakSet<object>();

/** All that is asked for on behalf of one record. The record is done only when all of it has run. */
export class RecordWork {
  readonly #scope: Invocation;
  readonly #subscriptions: Subscriptions;
  readonly #dispatched = new Set<object>();
  /** One for each dispatch. After a failure, it resolves to a function that throws unless someone has heard of it. */
  readonly #endings: Promise<(() => void) | undefined>[] = [];
  /** Goes up with everything met that is not plain data. */
  #found = 0;

  constructor(scope: Invocation, subscriptions: Subscriptions) {
    this.#scope = scope;
    this.#subscriptions = subscriptions;
  }

  /** Runs what `factory` returns, waits for what was sent without an `await`, and returns the result. */
  async complete(factory: () => Promise<unknown>): Promise<unknown> {
    const outer = this.#scope.onDispatch;
    this.#scope.onDispatch = (message, run) => this.#watch(message, run);
    try {
      const result = await this.#settle(await factory(), true);
      // The list may grow meanwhile.
      for (const ending of this.#endings) (await ending)?.();
      return result;
    } finally {
      this.#scope.onDispatch = outer;
    }
  }

  #watch<Result>(message: object, run: Promise<Result>): Promise<Result> {
    const dispatch = new Dispatch<Result>((resolve) => resolve(run));
    const throwUnlessHeard = (error: unknown) => () => {
      if (!dispatch.isHeard) throw error;
    };
    this.#dispatched.add(message);
    if (isContainer(message)) everDispatched.add(message);
    this.#endings.push(Promise.prototype.then.call(dispatch, () => undefined, throwUnlessHeard) as Promise<undefined>);
    return dispatch;
  }

  /** A factory's commands are sent. A handler's are not: as on a route, it has to send them itself. */
  async #settle(made: unknown, isFactory: boolean): Promise<unknown> {
    if (typeof made === 'function') throw new TypeError('The result is a class or function; is `new` missing?');
    if (!isContainer(made) || knownData.has(made)) return made;
    requireSuccess(made);
    if (made instanceof Command && isFactory) {
      this.#found++;
      this.#scope.signal.throwIfAborted();
      return (await this.#settle(await this.#scope.send(made), false)) ?? undefined;
    }
    if (this.#isUnrun(made, isFactory ? this.#dispatched : everDispatched)) {
      if (made instanceof Command) throw new TypeError(`A handler gave a ${made.constructor.name} and did not send it`);
      this.#found++;
      this.#scope.signal.throwIfAborted();
      return this.#scope.publish(made);
    }
    if (isList(made, isFactory)) return this.#settleList(made, isFactory);
    this.#refuseHidden(made, new Set());
    return made;
  }

  /** Lists may nest, or come from a generator. */
  async #settleList(list: Iterable<unknown> | AsyncIterable<unknown>, isFactory: boolean): Promise<unknown> {
    const before = this.#found;
    const results: unknown[] = [];
    const members = isCollection(list) ? [...list] : undefined;
    if (!members || members.some(isThenable)) this.#found++;
    for await (const each of members ? await Promise.all(members) : list) {
      results.push(await this.#settle(each, isFactory));
    }
    const isData = this.#found === before;
    if (isData && results.length > LARGE) knownData.add(list);
    return isData && !isFactory ? list : results;
  }

  /** Work inside an object or a Map has no order to be run in, and must not be taken for data. */
  #refuseHidden(value: unknown, seen: Set<object>): void {
    if (!isContainer(value) || seen.has(value) || knownData.has(value)) return;
    seen.add(value);
    if (this.#isUnrun(value, everDispatched)) {
      throw new TypeError(
        `The result holds a ${value.constructor.name} that was never sent: return it alone or in a list`,
      );
    }
    const members = membersOf(value);
    for (const member of members) this.#refuseHidden(member, seen);
    if (members.length > LARGE) knownData.add(value);
  }

  #isUnrun(value: object, dispatched: Pick<WeakSet<object>, 'has'>): boolean {
    if (dispatched.has(value)) return false;
    return value instanceof Command || this.#subscriptions.isSubscribed(value);
  }
}

/** A handler that also serves a route may answer its failure rather than throw it. */
function requireSuccess(result: unknown): void {
  if (result instanceof Error) throw result;
  if (result instanceof HttpResult && result.status >= 400) {
    throw result.body instanceof Error ? result.body : new Error(`The result has the status ${result.status}`);
  }
}

function isList(made: object, isFactory: boolean): made is Iterable<unknown> | AsyncIterable<unknown> {
  if (ArrayBuffer.isView(made) || made instanceof Map) return false;
  if (isFactory) return Symbol.iterator in made || Symbol.asyncIterator in made;
  // A handler may end in `stream.end()`, and a stream is iterable too.
  return isCollection(made) || /Generator\]$/.test(Object.prototype.toString.call(made));
}

/** By the depth of its prototypes, so that an object of another realm, as under Jest, counts too. */
function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function isCollection(value: object): value is unknown[] | Set<unknown> | Map<unknown, unknown> {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

function isThenable(value: unknown): boolean {
  return isContainer(value) && typeof value.then === 'function';
}

function membersOf(value: object): unknown[] {
  if (value instanceof HttpResult) return [value.body];
  if (isCollection(value)) return [...value.values()];
  return isPlain(value) ? Object.values(value) : [];
}
