import { isRecord } from '../../util/record.js';

/** One of these marks an object as a JSON Schema, and not a map of fields. */
const STRUCTURAL = /^(properties|\$ref|\$schema|allOf|anyOf|oneOf|not|if|const|additionalProperties|propertyNames)$/;

/** `{ name: z.string() }` is a valid JSON Schema, with an unknown keyword, and so would let everything through. */
export function isFieldMap(schema: object): boolean {
  if ('~standard' in schema || typeof (schema as { type?: unknown }).type === 'string') return false;
  const entries = Object.entries(schema);
  const looksLikeField = ([key, value]: [string, unknown]) =>
    isRecord(value) && 'type' in value && !/^(x-|items$|contains$|default$|example$)/.test(key);
  return !entries.some(([key]) => STRUCTURAL.test(key)) && entries.some(looksLikeField);
}

export const FIELD_MAP =
  "is a map of fields, not a schema: wrap it, as in z.object(…) or { type: 'object', properties }";

/** Throws for a JSON Schema that holds checks which ajv would skip without a word. */
export function refuseSkippedChecks(schema: object): void {
  if (isFieldMap(schema)) throw new TypeError(`A schema ${FIELD_MAP}`);
  const nodes = new Set([schema]);
  for (const node of nodes) {
    if ('~standard' in node) throw new TypeError('A JSON Schema holds a Standard Schema; use one kind for the whole');
    if ('~refine' in node) throw new TypeError("A JSON Schema cannot run TypeBox's Refine; use a Standard Schema");
    for (const child of Object.values(node)) if (typeof child === 'object' && child) nodes.add(child);
  }
}
