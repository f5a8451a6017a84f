import type { StandardSchema } from './schema.js';

/** The public fields that Valibot and Zod Mini, which have no JSON Schema on board, describe a schema with. */
interface Described {
  type?: string;
  def?: Described;
  entries?: Record<string, Described>;
  shape?: Record<string, Described>;
  wrapped?: Described;
  innerType?: Described;
  in?: Described;
  item?: Described;
  element?: Described;
  options?: unknown[];
  literal?: unknown;
  values?: unknown[];
}

/** A JSON Schema that gives the types of what `schema` takes in. It may lack the other constraints. */
export function outlineOf(schema: StandardSchema): object {
  const libraryOptions = { unrepresentable: 'any' };
  return (
    schema['~standard'].jsonSchema?.input({ target: 'draft-2020-12', libraryOptions }) ?? outline(schema as Described)
  );
}

function outline(schema: Described): object {
  const node = schema.def ?? schema;
  const { type, options } = node;
  const inner = node.wrapped ?? node.innerType ?? node.in;
  if (inner) return outline(inner);
  if (type === 'picklist' || type === 'enum') return { enum: options ?? Object.values(node.entries ?? {}) };
  if (type === 'literal') return { enum: node.values ?? [node.literal] };
  if (type === 'file' || type === 'blob') return { format: 'binary' };
  if (type === 'array') return { type, items: outline(node.item ?? node.element ?? {}) };
  if (options) return { anyOf: (options as Described[]).map(outline) };
  const fields = Object.entries(node.entries ?? node.shape ?? {});
  return {
    type,
    properties: Object.fromEntries(fields.map(([name, field]) => [name, outline(field)])),
    required: fields.filter(([, field]) => !/optional|nullish|default/.test(field.type ?? '')).map(([name]) => name),
  };
}
