import { defineRule } from '../src/lint/define-rule.js';
import { isRecord } from '../src/util/record.js';
import { isOfOtherType, mismatch, typesOf } from './shared/schema-types.js';

export default defineRule({
  id: 'schema-consistent',
  description: 'A schema is no whole OpenAPI document, and in 3.0 its default and its keywords agree with its type.',
  hint: 'Write the default as a value of that type, or correct the type.',
  create: ({ version, literal, report }) => ({
    Schema(schema) {
      const { value } = schema;
      if (!isRecord(value)) return;
      if (typeof value.$ref === 'string') {
        if (isDocument(schema.lookUp(value.$ref)?.value)) {
          const hint = 'Add a pointer to the schema, as in "shared.yaml#/components/schemas/Item".';
          report(schema.get('$ref'), 'The reference leads to a whole OpenAPI document, not to a schema.', { hint });
        }
        return;
      }
      // Later versions only advise these, or drop them.
      if (version !== '3.0') return;
      const types = value.default === undefined ? undefined : typesOf(schema, version);
      const fallback = schema.get('default');
      if (types && isOfOtherType(fallback, types, literal)) {
        const hint = value.default === null ? 'Remove the default, or add "nullable: true".' : undefined;
        report(fallback, `The default is ${mismatch(fallback, types)}.`, { hint });
      }
      if (value.type === 'array' && value.items === undefined) {
        report(schema.get('type'), 'An array needs "items" in OpenAPI 3.0.', {
          hint: 'Add "items: {}" for any value.',
        });
      }
      if (value.readOnly === true && value.writeOnly === true) {
        report(schema.get('writeOnly'), 'A schema cannot be both read-only and write-only.', {
          hint: 'Keep one of them.',
        });
      }
    },
  }),
});

const isDocument = (value: unknown) => isRecord(value) && typeof value.openapi === 'string';
