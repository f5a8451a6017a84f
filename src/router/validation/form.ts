import type { Fields } from '../http/fields.js';
import { parseJson } from '../http/json.js';
import { check } from './check.js';
import { coerceField } from './coerce.js';
import { type Checked, type Fault, isStandardSchema, type Schema } from './schema.js';
import type { Shape } from './shape.js';

/** A form has only text and files, so its text is coerced as parameters are. */
export async function checkForm(
  fields: Fields<string | File>,
  schema: Schema,
  shape: Shape,
  jsonDepth: number,
): Promise<Checked> {
  const entries: [string, unknown][] = [];
  for (const [name, values] of fields) {
    const field = shape.property(name);
    const read = (await Promise.all(values.map((value) => readValue(value, field, jsonDepth)))).filter(
      (value) => value !== undefined,
    );
    const isUndeclaredList = read.length > 1 && !shape.propertyNames.includes(name);
    if (read.length > 0) entries.push([name, isUndeclaredList ? read : coerceField(read, field)]);
  }
  const form = Object.fromEntries(entries);
  // Faults multiply with the fields, not with the size of a file.
  const size = [...fields.values()].reduce((sum, values) => sum + values.length * 16, 0);
  if (isStandardSchema(schema)) return check(schema, form, size);

  // To JSON Schema a file is a string with one character a byte, so that `maxLength` bounds its size.
  const files = new Map<string, unknown>();
  const faults: Fault[] = [];
  for (const [name, value] of entries) {
    const { isFile, item } = shape.property(name);
    if (!isFile && !item.isFile) continue;
    const all = [value].flat();
    if (all.every((each) => each instanceof File)) {
      const texts = await Promise.all(
        all.map(async (file) => Buffer.from(await file.arrayBuffer()).toString('latin1')),
      );
      files.set(name, value);
      form[name] = Array.isArray(value) ? texts : texts[0];
    } else faults.push({ field: name, message: 'must be a file' });
  }
  const checked = await check(schema, form, size);
  faults.push(...(checked.faults ?? []));
  return faults.length > 0 ? { faults } : { value: { ...form, ...Object.fromEntries(files) } };
}

/** Follows HTML, where a ticked box is `on` and a blank input is empty, and OpenAPI, where an object is sent as JSON. */
async function readValue(value: string | File, field: Shape, jsonDepth: number): Promise<unknown> {
  const isText = typeof value === 'string';
  if (field.isFile || (isText && field.allowsText(value))) return value;
  if (value === '' && (field.allows('number') || field.allows('boolean'))) return undefined;
  if (value === 'on' && field.allows('boolean')) return true;
  return field.allows('object') ? parseJson(isText ? value : await value.text(), jsonDepth) : value;
}
