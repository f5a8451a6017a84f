import { closed, either, levelSchema } from '../config/schema.js';

const flag = { type: 'boolean' };
const text = { type: 'string' };
const texts = { type: 'array', items: text };
const count = { type: 'integer', minimum: 0 };
const listsByName = { type: 'object', additionalProperties: texts };
const level = { enum: ['off', 'warn', 'error', 'on'] };
const methods = { enum: ['get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'query', 'trace'] };

/** Redocly publishes no schemas for the options of its rules. A test holds this table to the rules' source. */
export const builtInOptions: Record<string, Record<string, object>> = {
  'array-parameter-serialization': { in: { type: ['array', 'string'], items: text } },
  'boolean-parameter-prefixes': { prefixes: texts },
  'component-name-unique': {
    strategy: { enum: ['basename', 'title'] },
    schemas: level,
    parameters: level,
    responses: level,
    requestBodies: level,
  },
  'no-duplicated-tag-names': { ignoreCase: flag },
  'no-http-verbs-in-paths': { splitIntoWords: flag, excludedPaths: texts },
  'no-invalid-media-type-examples': { allowAdditionalProperties: flag },
  'no-invalid-parameter-examples': { allowAdditionalProperties: flag },
  'no-invalid-schema-examples': { allowAdditionalProperties: flag },
  'operation-2xx-response': { validateWebhooks: flag, disallowDefault: flag },
  'operation-4xx-response': { validateWebhooks: flag, excludedMethods: texts },
  'path-http-verbs-order': { order: { type: 'array', items: methods } },
  'path-segment-plural': { ignoreLastPathSegment: flag, exceptions: texts },
  'request-mime-type': { allowedValues: texts },
  'response-contains-header': { names: listsByName },
  'response-contains-property': { names: listsByName },
  'response-mime-type': { allowedValues: texts },
  'security-defined': {
    exceptions: { type: 'array', items: { ...closed({ path: text, methods: texts }), required: ['path'] } },
  },
  'security-scopes-defined': { requireScopes: flag },
  'tags-alphabetical': { ignoreCase: flag },
};

/** The schema of the entry for one of Redocly's built-in rules. */
export const builtInSchema = (name: string): object => levelSchema({ message: text, ...builtInOptions[name] });

const direction = { enum: ['asc', 'desc'] };
const assertions = {
  ...closed({
    enum: { type: 'array' },
    const: {},
    pattern: text,
    notPattern: text,
    casing: { enum: ['camelCase', 'kebab-case', 'snake_case', 'PascalCase', 'MACRO_CASE', 'COBOL-CASE', 'flatcase'] },
    mutuallyExclusive: texts,
    mutuallyRequired: texts,
    required: texts,
    requireAny: texts,
    disallowed: texts,
    contains: texts,
    defined: flag,
    nonEmpty: flag,
    minLength: count,
    maxLength: count,
    sortOrder: either('object', { ...closed({ direction, property: text }), required: ['direction'] }, direction),
    ref: { type: ['boolean', 'string'] },
    schema: { type: 'object' },
  }),
};

/** The schema of a `rule/…` entry. Redocly passes over a type or an assertion that it does not know; this does not. */
export function configurableSchema(typeNames: readonly string[]): object {
  const subject = {
    ...closed({
      type: { enum: [...new Set(['any', 'SpecExtension', ...typeNames])] },
      property: { type: ['string', 'array', 'null'], items: text },
      filterInParentKeys: texts,
      filterOutParentKeys: texts,
      matchParentKeys: text,
    }),
    required: ['type'],
  };
  const where = { type: 'array', items: { ...closed({ subject, assertions }), required: ['subject', 'assertions'] } };
  const wording = { message: text, suggest: texts, reference: text };
  return {
    ...levelSchema({ subject, assertions: { ...assertions, minProperties: 1 }, where, ...wording }),
    dependencies: { subject: ['assertions'], assertions: ['subject'] },
  };
}
