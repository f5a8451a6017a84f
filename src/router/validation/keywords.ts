// The keywords that ajv's own code gets wrong, or is too slow for.
import { _, type Ajv2020, type CodeKeywordDefinition, type KeywordCxt } from 'ajv/dist/2020.js';
import { validateTuple } from 'ajv/dist/vocabularies/applicator/items.js';
import { isRecord } from '../../util/record.js';
import { beginBranch, endBranch, findDuplicate, isMultipleOf, noteDefaults } from './keyword-checks.js';
import { subschemasOf } from './plain-schema.js';

type Amendment = (original: CodeKeywordDefinition['code']) => Partial<CodeKeywordDefinition>;

const CHECKS = { beginBranch, endBranch, findDuplicate, isMultipleOf, noteDefaults };
const DEFAULTED = 'x-defaulted';

const use = ({ gen }: KeywordCxt, name: keyof typeof CHECKS) =>
  gen.scopeValue('func', { ref: CHECKS[name], code: _`require("./keyword-checks")[${name}]` });

/** TypeBox writes a tuple as a list under `items`, as JSON Schema did before 2020-12. */
const items: Amendment = (original) => ({
  schemaType: ['object', 'boolean', 'array'],
  code(context) {
    if (!Array.isArray(context.schema)) return original(context);
    const { length } = context.schema;
    validateTuple(context, 'additionalItems');
    if (context.parentSchema.additionalItems !== false) return;
    context.setParams({ len: length });
    context.pass(_`${context.data}.length <= ${length}`);
  },
});

const uniqueItems: Amendment = () => ({
  code(context) {
    if (!context.schema) return;
    const pair = context.gen.const('pair', _`${use(context, 'findDuplicate')}(${context.data})`);
    context.setParams({ j: _`${pair}[0]`, i: _`${pair}[1]` });
    context.fail(pair);
  },
});

const multipleOf: Amendment = () => ({
  code: (context) => context.pass(_`${use(context, 'isMultipleOf')}(${context.data}, ${context.schemaCode})`),
});

/** Behind a reference, ajv fills in the defaults of a branch that then fails, and they spoil the value for the next. */
const union: Amendment = (original) => ({
  code(context) {
    const { gen } = context;
    const subschema = context.subschema.bind(context);
    context.subschema = (branch, isValid) => {
      if (!JSON.stringify(context.schema[branch.schemaProp as number]).includes('"$ref"'))
        return subschema(branch, isValid);
      const mark = gen.const('mark', _`${use(context, 'beginBranch')}()`);
      let applied: ReturnType<typeof subschema> | undefined;
      gen.try(
        () => gen.block(() => (applied = subschema(branch, isValid))),
        undefined,
        _`${use(context, 'endBranch')}(${mark}, ${isValid})`,
      );
      return applied as ReturnType<typeof subschema>;
    };
    original(context);
  },
});

/** How TypeBox bounds a date. */
const DATE_BOUNDS = {
  minimumTimestamp: _`>=`,
  maximumTimestamp: _`<=`,
  exclusiveMinimumTimestamp: _`>`,
  exclusiveMaximumTimestamp: _`<`,
};

export function amendKeywords(ajv: Ajv2020): Ajv2020 {
  for (const [keyword, amend] of Object.entries({ items, uniqueItems, multipleOf, anyOf: union, oneOf: union })) {
    // In place, since the order counts: `unevaluatedItems` must come after `items`.
    const definition = ajv.getKeyword(keyword) as CodeKeywordDefinition;
    Object.assign(definition, amend(definition.code));
  }
  for (const [keyword, operator] of Object.entries(DATE_BOUNDS)) {
    ajv.addKeyword({
      keyword,
      type: 'string',
      schemaType: 'number',
      error: { message: ({ schema }) => `must be ${operator} ${new Date(schema).toJSON()}` },
      code: (context) => context.pass(_`Date.parse(${context.data}) ${operator} ${context.schemaCode}`),
    });
  }
  // With no `type` it runs before the defaults are filled in.
  return ajv.addKeyword({
    keyword: DEFAULTED,
    code: (context) =>
      void context.gen.code(_`${use(context, 'noteDefaults')}(${context.data}, ${context.schemaCode})`),
  });
}

/** Lists beside each `properties` the names that have a default, for `union` to take back. */
export function markDefaults(plain: object): void {
  for (const [schema] of subschemasOf(plain)) {
    const properties = Object.entries(isRecord(schema.properties) ? schema.properties : {});
    const names = properties
      .filter(([, property]) => isRecord(property) && 'default' in property)
      .map(([name]) => name);
    if (names.length > 0) schema[DEFAULTED] = names;
  }
}
