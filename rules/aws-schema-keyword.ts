import { defineRule } from '../src/lint/define-rule.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';
import { api, apiKindOf } from './shared/api-gateway.js';

const UNSUPPORTED = new Set(['default', 'discriminator', 'example', 'exclusiveMinimum', 'nullable', 'readOnly']);
const UNVALIDATED = new Set(['minItems', 'maxItems']);
const AFTER_DRAFT_4 = new Set([
  ...['const', 'if', 'contains', 'prefixItems', 'propertyNames', 'dependentRequired', 'dependentSchemas'],
  ...['unevaluatedItems', 'unevaluatedProperties'],
]);

export default defineRule({
  id: 'aws-schema-keyword',
  description: "A REST API's models use only keywords that API Gateway imports and validates.",
  hint: 'Remove the keyword from the spec that is imported, or check it in the function and add it to "ignore".',
  severity: 'warn',
  options: {
    api,
    ignore: {
      description: 'The keywords not to report.',
      schema: { type: 'array', items: { type: 'string' } },
      default: [] as string[],
    },
  },
  create(context) {
    if (apiKindOf(context) !== 'rest') return {};
    return {
      Schema(schema) {
        for (const keyword of schema.children().filter(({ key }) => !context.options.ignore.includes(key))) {
          const problem = problemWith(keyword, schema);
          if (problem && isModel(schema)) context.report(keyword, problem);
        }
      },
    };
  },
});

function problemWith({ key, value }: SpecNode, schema: SpecNode): string | undefined {
  if (UNSUPPORTED.has(key)) return `API Gateway does not support "${key}" in a model.`;
  if (UNVALIDATED.has(key)) return `API Gateway leaves "${key}" out of request validation.`;
  if (AFTER_DRAFT_4.has(key)) return `API Gateway's models are JSON Schema draft 4, which has no "${key}".`;
  if (key === 'exclusiveMaximum' && typeof value === 'number') {
    return 'API Gateway\'s models are JSON Schema draft 4, where "exclusiveMaximum" is true or false.';
  }
  const isWholeNumber = schema.get('type').value === 'number' && (value === 'int32' || value === 'int64');
  const isBadFormat = key === 'format' && (value === 'decimal' || isWholeNumber);
  return isBadFormat ? `API Gateway does not support the format "${value}" on a number.` : undefined;
}

/** The schema of a parameter or a header never becomes a model. */
function isModel({ path }: SpecNode): boolean {
  const way = path.slice(0, path.indexOf('schema'));
  return path[1] === 'schemas' || !way.some((key) => key === 'parameters' || key === 'headers');
}
