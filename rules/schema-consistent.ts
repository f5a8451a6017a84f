import { defineRule, type RuleContext } from '../src/lint/define-rule.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';
import { isRecord, type JsonObject } from '../src/util/record.js';
import { isOfOtherType, mismatch, typesOf } from './shared/schema-types.js';

const WHOLE_DOCUMENT = 'The reference leads to a whole OpenAPI document, not to a schema.';
const ADD_POINTER = { hint: 'Add a pointer to the schema, as in "shared.yaml#/components/schemas/Item".' };

export default defineRule({
  id: 'schema-consistent',
  description: 'A schema is no whole OpenAPI document, and in 3.0 its default and its keywords agree with its type.',
  hint: 'Write the default as a value of that type, or correct the type.',
  create(context) {
    const { version, report } = context;
    /** The merge writes a file in place of a component that only refers to it, and then no reference is left. */
    const inPlace: SpecNode[] = [];
    const referredTo = new Set<unknown>();
    return {
      Schema(schema) {
        const { value } = schema;
        if (!isRecord(value)) return;
        if (typeof value.$ref === 'string') {
          const target = schema.lookUp(value.$ref)?.value;
          if (!isDocument(target)) return;
          referredTo.add(target);
          report(schema.get('$ref'), WHOLE_DOCUMENT, ADD_POINTER);
        } else if (isDocument(value)) inPlace.push(schema);
        // Later versions only advise these, or drop them.
        else if (version === '3.0') checkKeywords(schema, value, context);
      },
      end() {
        for (const schema of inPlace) if (!referredTo.has(schema.value)) report(schema, WHOLE_DOCUMENT, ADD_POINTER);
      },
    };
  },
});

const isDocument = (value: unknown) => isRecord(value) && typeof value.openapi === 'string';

function checkKeywords(schema: SpecNode, value: JsonObject, { version, literal, report }: RuleContext): void {
  const types = value.default === undefined ? undefined : typesOf(schema, version);
  if (types && isOfOtherType(schema.get('default'), types, literal)) {
    const hint = value.default === null ? 'Remove the default, or add "nullable: true".' : undefined;
    report(schema.get('default'), `The default is ${mismatch(schema.get('default'), types)}.`, { hint });
  }
  if (value.type === 'array' && value.items === undefined) {
    report(schema.get('type'), 'An array needs "items" in OpenAPI 3.0.', { hint: 'Add "items: {}" for any value.' });
  }
  if (value.readOnly === true && value.writeOnly === true) {
    report(schema.get('writeOnly'), 'A schema cannot be both read-only and write-only.', { hint: 'Keep one of them.' });
  }
}
