import { isContainer, isRecord, type JsonObject } from '../../util/record.js';
import { ValidationError } from '../http/errors.js';
import type { Fields } from '../http/fields.js';

/**
 * What a route's assertions read of the query. They see one text for a name, before validation, so a handler that was
 * given more under that name would act on values that nobody has judged. Such a request is refused.
 */
export class JudgedQuery {
  #isOpen = true;
  /** Once they have listed or copied the query, there is no telling which names they looked for. */
  #isListed = false;
  /** By name: whether every value was read. */
  readonly #read = new Map<string, boolean>();
  readonly #fields: Fields;

  constructor(fields: Fields) {
    this.#fields = fields;
  }

  watch<Query extends object>(query: Query): Query {
    if (!this.#isOpen) return query;
    const noting =
      <Answer>(read: (target: Query, name: string | symbol) => Answer) =>
      (target: Query, name: string | symbol) => {
        if (typeof name === 'string' && !this.#read.has(name)) this.#read.set(name, false);
        return read(target, name);
      };
    return new Proxy(query, {
      get: noting(Reflect.get),
      has: noting(Reflect.has),
      ownKeys: (target) => {
        this.#isListed = true;
        return Reflect.ownKeys(target);
      },
      getOwnPropertyDescriptor: noting(Reflect.getOwnPropertyDescriptor),
    });
  }

  /** The assertions have passed. */
  close(): void {
    this.#isOpen = false;
  }

  /** For `queryAll`, whether an assertion or the handler calls it. */
  readAll(name: string): void {
    if (this.#isOpen) this.#read.set(name, true);
    else if (this.#missedRepeats(name)) refuse(name);
  }

  /** `query` is what validation has made of repeats, of `name[…]` keys and of an exploded object's members. */
  check(query: JsonObject): void {
    for (const name of [...this.#read.keys(), ...(this.#isListed ? Object.keys(query) : [])]) {
      const whole = name.split('[', 1)[0] as string;
      const value = query[name] ?? query[whole];
      if (value === undefined || (!isContainer(value) && String(value) === this.#fields.get(name)?.at(-1))) continue;
      if (this.#missedRepeats(name)) refuse(name);
      for (const key of this.#fields.keys()) {
        const isPart = key === whole || key.startsWith(`${name}[`) || (isRecord(value) && Object.hasOwn(value, key));
        if (isPart && key !== name && (this.#isListed || !this.#read.has(key))) refuse(name);
      }
    }
  }

  #missedRepeats(name: string): boolean {
    return this.#read.get(name) === false && new Set(this.#fields.get(name)).size > 1;
  }
}

function refuse(field: string): never {
  const message = 'decides who may call, so it must be sent once and under exactly this name';
  throw new ValidationError(`The query parameter ${field} ${message}`, { issues: [{ in: 'query', field, message }] });
}
