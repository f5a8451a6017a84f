// The JSON Schemas that a body is checked with, where they are not the one declared. `routewright build` needs them too.
import { JSON_TYPE } from '../../util/media-type.js';
import type { JsonObject } from '../../util/record.js';
import { subschemasOf } from './plain-schema.js';
import { type Content, isContent } from './route-schemas.js';
import { isStandardSchema, type JsonSchema, type Schema } from './schema.js';
import { refuseSkippedChecks } from './schema-mistakes.js';
import { Shape } from './shape.js';

/** `strips` is the app's `stripUndeclared`. */
export function checkedContent(body: Schema | Content, strips: boolean): Content {
  const declared = isContent(body) ? body : { content: { [JSON_TYPE]: body } };
  if (!strips) return declared;
  const content = Object.entries(declared.content).map(([type, schema]) => [type, withReadOnlyOptional(schema)]);
  return { ...declared, content: Object.fromEntries(content) };
}

/** By the name of an upload's field, the schema of its parts' headers. */
export function partHeaderSchemas(schema: Schema): [field: string, headers: JsonSchema][] {
  return Object.entries(Shape.of(schema).all('x-part-headers')[0] ?? {});
}

/** For `stripUndeclared`, which would only remove a `readOnly` field that the client was made to send. */
function withReadOnlyOptional(schema: Schema): Schema {
  if (typeof schema === 'boolean' || isStandardSchema(schema)) return schema;
  if (![...subschemasOf(schema)].some(([node]) => node.readOnly === true)) return schema;
  const shape = Shape.of(schema);
  // The copy has lost what this looks for.
  refuseSkippedChecks(schema);
  const copy = structuredClone(schema);
  for (const [node] of subschemasOf(copy)) {
    const parts = [node, node.allOf ?? []].flat() as JsonObject[];
    for (const part of parts.filter(({ required }) => Array.isArray(required))) {
      const isWritable = (name: string) => !shape.within(node).property(name).all('readOnly').includes(true);
      part.required = (part.required as string[]).filter(isWritable);
    }
  }
  return copy;
}
