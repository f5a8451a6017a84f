import { _, type Ajv2020, type CodeKeywordDefinition } from 'ajv/dist/2020.js';
import { validateTuple } from 'ajv/dist/vocabularies/applicator/items.js';

/** TypeBox writes a tuple as a list under `items`, as JSON Schema did before 2020-12. */
export function acceptTupleItems(ajv: Ajv2020): Ajv2020 {
  const items = ajv.getKeyword('items') as CodeKeywordDefinition;
  ajv.removeKeyword('items').addKeyword({
    ...items,
    schemaType: ['object', 'boolean', 'array'],
    code(context) {
      if (!Array.isArray(context.schema)) return items.code(context);
      const { length } = context.schema;
      validateTuple(context, 'additionalItems');
      if (context.parentSchema.additionalItems !== false) return;
      context.setParams({ len: length });
      context.pass(_`${context.data}.length <= ${length}`);
    },
  });
  return ajv;
}
