import type { JsonObject } from '../../util/record.js';

const BOUNDS = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const;

/** Rewrites in place what OpenAPI 3.0 and the older drafts say differently from JSON Schema 2020-12. */
export function upgradeKeywords(schema: JsonObject): JsonObject {
  // As in 3.0.3, and in ajv, `nullable` widens the `type` beside it and nothing else.
  if (schema.nullable === true && schema.type !== undefined) schema.type = [...new Set([schema.type, 'null'].flat())];
  delete schema.nullable;

  for (const [exclusive, inclusive] of BOUNDS) {
    if (typeof schema[exclusive] !== 'boolean') continue;
    if (schema[exclusive] && inclusive in schema) move(schema, inclusive, exclusive);
    else delete schema[exclusive];
  }

  if (Array.isArray(schema.items)) {
    move(schema, 'items', 'prefixItems');
    if ('additionalItems' in schema) move(schema, 'additionalItems', 'items');
  }
  delete schema.additionalItems;

  for (const [name, dependency] of Object.entries(schema.dependencies ?? {})) {
    const keyword = Array.isArray(dependency) ? 'dependentRequired' : 'dependentSchemas';
    schema[keyword] = { ...(schema[keyword] as object), [name]: dependency };
  }
  delete schema.dependencies;
  return schema;
}

function move(schema: JsonObject, from: string, to: string): void {
  schema[to] = schema[from];
  delete schema[from];
}
