import type { Schema } from '../../router/validation/schema.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import type { JsonObject } from '../../util/record.js';

/** How the parts of one operation get at its route's schemas. */
export interface SchemaAccess {
  /** A schema of any library, as JSON Schema. */
  read(schema: Schema): SpecNode;
  /** A schema as the document has it. `role` completes the name of a recursive schema that has none. */
  write(schema: SpecNode, role: string): JsonObject;
}
