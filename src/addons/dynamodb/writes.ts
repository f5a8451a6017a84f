import { ValidationError } from '../../router/http/errors.js';
import type { Update } from './expression.js';
import { keyText } from './key-value.js';
import type { Attributes, Layout } from './layout.js';
import type { Stored } from './storable.js';

export interface Write {
  key: Stored;
  /** The version that the writer last read. */
  expected: number | undefined;
}

/** Turns the arguments of a write into their stored form. */
export class Writes {
  readonly #layout: Layout;
  /** The attribute, under optimistic locking. */
  readonly version: string | undefined;

  constructor(layout: Layout, version: string | undefined) {
    if (version !== undefined && layout.keyNames.includes(version)) {
      throw new TypeError(`"${version}" cannot be both a key and the version`);
    }
    this.#layout = layout;
    this.version = version;
  }

  create(item: Attributes): Write & { item: Stored } {
    return this.put(this.version === undefined ? item : { ...item, [this.version]: undefined });
  }

  put(item: Attributes): Write & { item: Stored } {
    const key = this.#layout.key(item);
    const expected = this.#versionIn(item);
    return { key, expected, item: { ...this.#layout.encode(item), ...key, ...this.versionAfter(expected) } };
  }

  update(target: Attributes, changes: Attributes, remove: readonly string[] = []): Write & Update {
    const key = this.#layout.key(target);
    const set = this.#layout.encode(changes);
    for (const name of this.#layout.keyNames) {
      // A whole item may be given as the changes, so a key that stays the same is no fault.
      if (remove.includes(name) || (Object.hasOwn(set, name) && keyText(set[name]) !== keyText(key[name]))) {
        throw new ValidationError(`"${name}" is part of the key, and cannot be changed`);
      }
      delete set[name];
    }
    if (this.version !== undefined) delete set[this.version];
    for (const name of remove) {
      if (name === this.version) throw new TypeError(`The version "${name}" cannot be removed`);
      if (Object.hasOwn(set, name)) throw new TypeError(`"${name}" is both set and removed`);
    }
    return { key, expected: this.#versionIn(changes), set, remove: [...new Set(remove)] };
  }

  delete(target: Attributes, expected: unknown): Write {
    if (expected !== undefined && this.version === undefined) {
      throw new TypeError('This table has no version attribute to check');
    }
    return { key: this.#layout.key(target), expected: checkVersion(expected) };
  }

  /** The attribute that a write after this version sets, if there is one. */
  versionAfter(previous: unknown): Stored {
    return this.version === undefined ? {} : { [this.version]: Number(previous ?? 0) + 1 };
  }

  storedVersion(stored: Stored): unknown {
    return this.version === undefined ? undefined : stored[this.version];
  }

  #versionIn(attributes: Attributes): number | undefined {
    return checkVersion(this.storedVersion(attributes));
  }
}

function checkVersion(version: unknown): number | undefined {
  if (version === undefined || Number.isSafeInteger(version)) return version as number | undefined;
  throw new ValidationError('The version must be a whole number');
}
