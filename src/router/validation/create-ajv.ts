import {
  _,
  Ajv2020,
  type CodeKeywordDefinition,
  type KeywordCxt,
  type Options,
  str,
  type ValidateFunction,
} from 'ajv/dist/2020.js';
import { validateTuple } from 'ajv/dist/vocabularies/applicator/items.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import type { FaultMode } from './json-schema.js';
import { findDuplicate, isMultipleOf } from './keyword-checks.js';
import { defaultsIn, toPlainSchema } from './plain-schema.js';

/** Patterns written for API Gateway often escape characters, such as `\-` and `\_`, that Unicode mode refuses. */
const regExp = Object.assign(
  (pattern: string, flags: string) => {
    try {
      return new RegExp(pattern, flags);
    } catch {
      return new RegExp(pattern);
    }
  },
  // The same, for standalone code.
  { code: '((pattern, flags) => { try { return new RegExp(pattern, flags) } catch { return new RegExp(pattern) } })' },
);

/** The one place that sets how JSON Schemas are read, at run time and when they are precompiled. */
export function buildValidator(
  schema: object,
  mode: FaultMode,
  code?: Options['code'],
): { ajv: Ajv2020; validate: ValidateFunction } {
  // An instance of its own, so that schemas which share an `$id` do not meet.
  const ajv = createAjv(mode, code);
  return { ajv, validate: ajv.compile(compilableSchema(schema)) };
}

/** A plain copy, less the defaults that break their own schema: ajv would fill them in, and then blame the client. */
export function compilableSchema(written: object): object {
  const plain = toPlainSchema(written);
  let ajv: Ajv2020 | undefined;
  for (const { schema, pointer } of defaultsIn(plain)) {
    ajv ??= createAjv('first').addSchema(plain, 'root');
    if (ajv.getSchema(`root#${pointer}`)?.(structuredClone(schema.default)) === false) delete schema.default;
  }
  return plain;
}

export function createAjv(mode: FaultMode, code?: Options['code']): Ajv2020 {
  const ajv = new Ajv2020({
    allErrors: mode === 'all',
    useDefaults: true,
    formats: fullFormats,
    // `toString` is not a field that every body has.
    ownProperties: true,
    // OpenAPI adds keywords and formats of its own.
    strict: false,
    strictNumbers: true,
    logger: false,
    // Compiling the meta-schema would double the time of the first validation.
    meta: false,
    validateSchema: false,
    code: { ...code, regExp },
  });
  for (const definition of [withTuples(ajv.getKeyword('items') as CodeKeywordDefinition), UNIQUE_ITEMS, MULTIPLE_OF]) {
    ajv.removeKeyword(String(definition.keyword)).addKeyword(definition);
  }
  return ajv;
}

/** TypeBox writes a tuple as a list under `items`, as JSON Schema did before 2020-12. */
function withTuples(items: CodeKeywordDefinition): CodeKeywordDefinition {
  return {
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
  };
}

const CHECKS = { findDuplicate, isMultipleOf };

const use = ({ gen }: KeywordCxt, name: keyof typeof CHECKS) =>
  gen.scopeValue('func', { ref: CHECKS[name], code: _`require("./keyword-checks")[${name}]` });

const UNIQUE_ITEMS: CodeKeywordDefinition = {
  keyword: 'uniqueItems',
  type: 'array',
  schemaType: 'boolean',
  error: {
    message: ({ params: { pair } }) =>
      str`must NOT have duplicate items (items ## ${_`${pair}[0]`} and ${_`${pair}[1]`} are identical)`,
  },
  code(context) {
    if (!context.schema) return;
    const pair = context.gen.const('pair', _`${use(context, 'findDuplicate')}(${context.data})`);
    context.setParams({ pair });
    context.fail(pair);
  },
};

const MULTIPLE_OF: CodeKeywordDefinition = {
  keyword: 'multipleOf',
  type: 'number',
  schemaType: 'number',
  error: { message: ({ schemaCode }) => str`must be multiple of ${schemaCode}` },
  code: (context) => context.pass(_`${use(context, 'isMultipleOf')}(${context.data}, ${context.schemaCode})`),
};

export { toPlainSchema as withoutRepeatedIds };
