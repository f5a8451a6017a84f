import { type Stored, storable } from './storable.js';

/** Every name and value of a request goes through a placeholder, so reserved words, dots and input are only data. */
export class Placeholders {
  readonly #names = new Map<string, string>();
  readonly #values = new Map<string, unknown>();

  name(attribute: string): string {
    if (!this.#names.has(attribute)) this.#names.set(attribute, `#${this.#names.size}`);
    return this.#names.get(attribute) as string;
  }

  value(attribute: string, value: unknown): string {
    const placeholder = `:${this.#values.size}`;
    this.#values.set(placeholder, storable(value, attribute));
    return placeholder;
  }

  equals(attribute: string, value: unknown): string {
    return `${this.name(attribute)} = ${this.value(attribute, value)}`;
  }

  exists(attribute: string): string {
    return `attribute_exists(${this.name(attribute)})`;
  }

  lacks(attribute: string): string {
    return `attribute_not_exists(${this.name(attribute)})`;
  }

  /** DynamoDB refuses either map when it is empty. */
  get fields(): { ExpressionAttributeNames?: Record<string, string>; ExpressionAttributeValues?: Stored } {
    const names = [...this.#names].map(([attribute, placeholder]) => [placeholder, attribute]);
    return {
      ...(names.length > 0 && { ExpressionAttributeNames: Object.fromEntries(names) }),
      ...(this.#values.size > 0 && { ExpressionAttributeValues: Object.fromEntries(this.#values) }),
    };
  }
}

/** Gives a request's expressions together with the placeholders that they use. */
export function expressions<Fields>(write: (placeholders: Placeholders) => Fields): Fields & Placeholders['fields'] {
  const placeholders = new Placeholders();
  const fields = write(placeholders);
  return { ...fields, ...placeholders.fields };
}

export function allOf(...conditions: (string | false | undefined)[]): string | undefined {
  return conditions.filter(Boolean).join(' AND ') || undefined;
}

export interface Update {
  set: Stored;
  remove: readonly string[];
  /** An attribute to raise by one. */
  raise?: string | undefined;
}

export function updateExpression(placeholders: Placeholders, { set, remove, raise }: Update): string | undefined {
  const clauses = {
    SET: Object.entries(set).map(([name, value]) => placeholders.equals(name, value)),
    REMOVE: remove.map((name) => placeholders.name(name)),
    ADD: raise === undefined ? [] : [`${placeholders.name(raise)} ${placeholders.value(raise, 1)}`],
  };
  const used = Object.entries(clauses).filter(([, actions]) => actions.length > 0);
  return used.map(([keyword, actions]) => `${keyword} ${actions.join(', ')}`).join(' ') || undefined;
}
