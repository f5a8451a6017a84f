/** The values of a query string or form, by name, in the order sent. */
export type Fields<Value = string> = Map<string, Value[]>;

export function groupFields<Value>(pairs: Iterable<readonly [string, Value]>): Fields<Value> {
  const fields: Fields<Value> = new Map();
  for (const [name, value] of pairs) {
    const values = fields.get(name);
    if (values) values.push(value);
    else fields.set(name, [value]);
  }
  return fields;
}

export function parseUrlEncoded(text: string): Fields {
  // The ampersand keeps URLSearchParams from dropping a leading question mark, which here is data.
  return groupFields(new URLSearchParams(`&${text}`));
}

/** An object with no prototype, so that a field named `__proto__` or `constructor` is a field like any other. */
export function fieldsToObject<Value, Picked>(
  fields: Fields<Value>,
  pick: (values: Value[], name: string) => Picked,
): Record<string, Picked> {
  const object: Record<string, Picked> = Object.create(null);
  for (const [name, values] of fields) object[name] = pick(values, name);
  return object;
}
