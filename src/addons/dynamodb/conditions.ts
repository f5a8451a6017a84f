import { allOf, type Placeholders } from './expression.js';
import { checkKeyValue } from './key-value.js';
import type { Attributes, KeySchema, Layout } from './layout.js';

const COMPARATORS = new Map(Object.entries({ eq: '=', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' }));
const SORT_TESTS = ['eq', 'lt', 'lte', 'gt', 'gte', 'between', 'beginsWith'];

/** Writes a query's conditions. */
export class Conditions {
  readonly #placeholders: Placeholders;
  readonly #layout: Layout;
  readonly #keys: KeySchema;

  constructor(placeholders: Placeholders, layout: Layout, keys: KeySchema) {
    this.#placeholders = placeholders;
    this.#layout = layout;
    this.#keys = keys;
  }

  onKey(storedPartition: unknown, sort: Attributes | undefined): string | undefined {
    const { partitionKey, sortKey } = this.#keys;
    const onPartition = this.#placeholders.equals(partitionKey, storedPartition);
    if (sort === undefined) return onPartition;
    if (sortKey === undefined) throw new TypeError('This query has no sort key to set a condition on');
    const tests = Object.keys(sort);
    if (tests.length !== 1 || !SORT_TESTS.includes(tests[0] as string)) {
      throw new TypeError(`A condition on the sort key has exactly one of ${SORT_TESTS.join(', ')}`);
    }
    // Every key begins with nothing, but DynamoDB refuses to be asked so.
    if ((sort.beginsWith as string | undefined)?.length === 0) return onPartition;
    return allOf(onPartition, ...this.#tests(sortKey, sort));
  }

  filter(filter: Readonly<Record<string, Attributes | undefined>> = {}): string | undefined {
    return allOf(
      ...Object.entries(filter).flatMap(([name, tests]) => (tests === undefined ? [] : this.#tests(name, tests))),
    );
  }

  #tests(attribute: string, tests: Attributes): string[] {
    const entries = typeof tests === 'object' && tests !== null ? Object.entries(tests) : [];
    if (entries.length === 0) throw new TypeError(`The filter on "${attribute}" needs a test, such as { eq: value }`);
    return entries.map(([test, operand]) => this.#test(attribute, test, operand));
  }

  #test(attribute: string, test: string, operand: unknown): string {
    const placeholders = this.#placeholders;
    const name = placeholders.name(attribute);
    const asStored = (value: unknown) => {
      // Skipping it would widen the query: `owner: { eq: user?.id }` would match everyone's items.
      if (value === undefined) throw new TypeError(`The test ${test} on "${attribute}" has an undefined value`);
      if (attribute === this.#keys.sortKey) checkKeyValue(attribute, value, 'sort');
      return placeholders.value(attribute, value);
    };
    const converted = (value: unknown) => asStored(this.#layout.encodeValue(attribute, value));

    if (COMPARATORS.has(test)) return `${name} ${COMPARATORS.get(test)} ${converted(operand)}`;
    if (test === 'beginsWith') return `begins_with(${name}, ${asStored(operand)})`;
    if (test === 'contains') return `contains(${name}, ${asStored(operand)})`;
    if (test === 'between' && Array.isArray(operand)) {
      return `${name} BETWEEN ${converted(operand[0])} AND ${converted(operand[1])}`;
    }
    if (test === 'exists' && typeof operand === 'boolean') {
      return operand ? placeholders.exists(attribute) : placeholders.lacks(attribute);
    }
    throw new TypeError(`The test ${test} on "${attribute}" is unknown, or has the wrong kind of value`);
  }
}
