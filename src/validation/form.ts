import { type Fields, fieldsToObject } from '../http/fields.js';
import { check } from './check.js';
import { coerceField } from './coerce.js';
import { type Checked, type Fault, isStandardSchema, type Schema } from './schema.js';
import type { Shape } from './shape.js';

/** A form has only text and files, so its text is coerced as parameters are. */
export async function checkForm(fields: Fields<string | File>, schema: Schema, shape: Shape): Promise<Checked> {
  const form = {
    ...fieldsToObject(fields, (values, name) =>
      values.length === 1 || shape.propertyNames.includes(name) ? coerceField(values, shape.property(name)) : values,
    ),
  };
  // Faults multiply with the fields, not with the size of a file.
  const size = [...fields.values()].reduce((sum, values) => sum + values.length * 16, 0);
  if (isStandardSchema(schema)) return check(schema, form, size);

  // To JSON Schema a file is a string with one character a byte, so that `maxLength` bounds its size.
  const files = new Map<string, unknown>();
  const faults: Fault[] = [];
  for (const name of fields.keys()) {
    const { isFile, item } = shape.property(name);
    if (!isFile && !item.isFile) continue;
    const value = form[name];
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
