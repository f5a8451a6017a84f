import { isStandardSchema, type Schema, type StandardSchema } from '../../router/validation/schema.js';

const TARGET = 'draft-2020-12';

/** What the values that JSON Schema has no type for look like in a request or response. */
const ON_THE_WIRE: Readonly<Record<string, object>> = {
  date: { type: 'string', format: 'date-time' },
  bigint: { type: 'integer' },
  file: { type: 'string', format: 'binary' },
  blob: { type: 'string', format: 'binary' },
};

const ZOD_OPTIONS = {
  unrepresentable: 'any',
  override({ zodSchema, jsonSchema }: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: object }) {
    Object.assign(jsonSchema, ON_THE_WIRE[zodSchema._zod.def.type]);
  },
};

/**
 * A schema as plain JSON. Of a Standard Schema it is the input side, for a response too: the router sends what a
 * handler gives, and never what the schema would make of it.
 */
export async function jsonSchemaOf(schema: Schema): Promise<unknown> {
  return JSON.parse(JSON.stringify(isStandardSchema(schema) ? await convert(schema) : schema, bigintAsNumber));
}

const bigintAsNumber = (_key: string, value: unknown) => (typeof value === 'bigint' ? Number(value) : value);

async function convert(schema: StandardSchema): Promise<unknown> {
  const { vendor, jsonSchema } = schema['~standard'];
  if (vendor === 'valibot' && 'kind' in schema) return fromValibot(schema);
  if (jsonSchema) return jsonSchema.input({ target: TARGET, ...(vendor === 'zod' && { libraryOptions: ZOD_OPTIONS }) });
  if ('_zod' in schema) return fromZodMini(schema);
  throw new Error(`this ${vendor} schema gives no JSON Schema; use a version that implements Standard JSON Schema`);
}

async function fromValibot(schema: StandardSchema): Promise<unknown> {
  const { toJsonSchema } = await import('@valibot/to-json-schema');
  return toJsonSchema(schema as never, {
    target: TARGET,
    typeMode: 'input',
    // A custom check or a transformation has no JSON Schema, and takes nothing from the rest.
    errorMode: 'ignore',
    overrideSchema: ({ valibotSchema, jsonSchema }) => ({ ...ON_THE_WIRE[valibotSchema.type], ...jsonSchema }),
  });
}

async function fromZodMini(schema: StandardSchema): Promise<unknown> {
  // Not a literal, or bundlers would pack all of Zod into every app, and fail where it is not installed.
  const converter = ['zod', 'v4', 'core'].join('/');
  const { toJSONSchema } = await import(converter).catch((cause) => {
    throw new Error('a Zod Mini schema needs the zod package, which a bundle lacks; generate the spec beforehand', {
      cause,
    });
  });
  return toJSONSchema(schema, { ...ZOD_OPTIONS, target: TARGET, io: 'input' });
}
