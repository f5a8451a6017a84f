/** Up to this size, testing every member again costs less than remembering which have passed. */
const LARGE = 16;

/** Returns a collection's members on the first call, and after that those which are new. */
type Reader = () => unknown[];

/**
 * Tests each member of a large collection only once. `(record) => seen.add(record.id)` returns the same growing set
 * for every record, and walking all of it each time would be quadratic.
 */
export class MemberSearch {
  readonly #readers = new WeakMap<object, Reader>();

  every(collection: object, test: (member: unknown) => boolean): boolean {
    const read = this.#readers.get(collection) ?? (isLarge(collection) ? readerOf(collection) : undefined);
    // What has been read must not count as passed if the test fails or throws.
    this.#readers.delete(collection);
    if (!(read?.() ?? valuesOf(collection)).every(test)) return false;
    if (read) this.#readers.set(collection, read);
    return true;
  }
}

export function isCollection(value: object): value is unknown[] | Set<unknown> | Map<unknown, unknown> {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

export function isLarge(collection: object): boolean {
  if (Array.isArray(collection)) return collection.length > LARGE;
  return (
    (collection instanceof Set || collection instanceof Map ? collection.size : Object.keys(collection).length) > LARGE
  );
}

function valuesOf(collection: object): unknown[] {
  return isCollection(collection) ? [...collection.values()] : Object.values(collection);
}

function readerOf(collection: object): Reader {
  const { isMap, isSet } = process.getBuiltinModule('node:util').types;
  if (isSet(collection) || isMap(collection)) return followEntries(collection);
  if (Array.isArray(collection)) return followSlots(collection);
  if (isCollection(collection)) return () => valuesOf(collection);
  // Nothing short of reading a whole object tells what is new in it.
  const unread = valuesOf(collection);
  return () => unread.splice(0);
}

/** Comparing with a copy still visits each slot, but costs far less than testing it. */
function followSlots(list: unknown[]): Reader {
  const tested: unknown[] = [];
  return () => {
    const changed: unknown[] = [];
    for (let index = 0; index < list.length; index++) {
      if (index < tested.length && list[index] === tested[index]) continue;
      tested[index] = list[index];
      changed.push(list[index]);
    }
    return changed;
  };
}

/**
 * An iterator sees entries that are added later, unless it has once run off the end. So a marker is put at the end to
 * stop at, and taken out before any other code runs. A subclass's methods are bypassed: its `add` may evict.
 */
function followEntries(collection: Set<unknown> | Map<unknown, unknown>): Reader {
  const isSet = collection instanceof Set;
  const { values, delete: remove } = (isSet ? Set : Map).prototype;
  const append = isSet ? Set.prototype.add : Map.prototype.set;
  const cursor: Iterator<unknown> = Reflect.apply(values, collection, []);
  return () => {
    const added: unknown[] = [];
    // A new one each time: one that came and went often would leave a long chain of holes in its hash bucket.
    const end = {};
    Reflect.apply(append, collection, [end, end]);
    for (let step = cursor.next(); step.value !== end; step = cursor.next()) added.push(step.value);
    Reflect.apply(remove, collection, [end]);
    return added;
  };
}
