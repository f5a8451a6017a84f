import type { StandardSchema } from './schema.js';

/** The public fields with which Zod and Valibot describe a schema. */
interface Described {
  type?: string;
  def?: Described;
  entries?: Record<string, Described>;
  shape?: Record<string, Described>;
  wrapped?: Described;
  innerType?: Described;
  in?: Described;
  getter?: () => Described;
  item?: Described;
  element?: Described;
  left?: Described;
  right?: Described;
  value?: Described;
  valueType?: Described;
  options?: unknown[];
  literal?: unknown;
  values?: unknown[];
}

/** A JSON Schema that gives the types of what `schema` takes in. It may lack the other constraints. */
export function outlineOf(schema: StandardSchema): object {
  const { vendor, jsonSchema } = schema['~standard'];
  // Zod's own JSON Schema gives a `preprocess` step the type of its output, though it takes the raw text.
  if (vendor === 'zod' || !jsonSchema) return outline(schema as Described, 0);
  return jsonSchema.input({ target: 'draft-2020-12' });
}

/** Ends a recursive schema. Parameters are flat, and settings are never this deep. */
const MAX_DEPTH = 6;

function outline(schema: Described | undefined, depth: number): object {
  if (!schema || depth > MAX_DEPTH) return {};
  const node = schema.def ?? schema;
  const { type, options } = node;
  const deeper = (child: unknown) => outline(child as Described | undefined, depth + 1);
  const inner = node.wrapped ?? node.innerType ?? node.in;
  if (inner) return outline(inner, depth);
  if (type === 'lazy') return deeper(node.getter?.());
  if (type === 'picklist' || type === 'enum') return { enum: options ?? Object.values(node.entries ?? {}) };
  if (type === 'literal') return { enum: node.values ?? [node.literal] };
  if (type === 'file' || type === 'blob') return { format: 'binary' };
  if (type === 'array') return { type, items: deeper(node.item ?? node.element) };
  if (type === 'record') return { type: 'object', additionalProperties: deeper(node.value ?? node.valueType) };
  if (options || node.left) return { anyOf: (options ?? [node.left, node.right]).map(deeper) };
  const fields = Object.entries(node.entries ?? node.shape ?? {});
  return {
    type,
    properties: Object.fromEntries(fields.map(([name, field]) => [name, deeper(field)])),
    required: fields.filter(([, field]) => !/optional|nullish|default/.test(field.type ?? '')).map(([name]) => name),
  };
}
