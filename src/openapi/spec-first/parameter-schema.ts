import type { JsonObject } from '../document/json-object.js';
import type { SpecNode } from '../document/spec-node.js';
import { fieldsOf, typesOf } from '../schema/fields.js';
import { StandaloneSchema } from './standalone-schema.js';

const SEPARATORS: Readonly<Record<string, string>> = { form: ',', spaceDelimited: ' ', pipeDelimited: '|' };

/** OpenAPI says to ignore header parameters with these names. */
const RESERVED_HEADER = /^(accept|content-type|authorization)$/i;

interface Property {
  name: string;
  schema: JsonObject;
  isRequired: boolean;
}

/** One object schema for the parameters in one place, or nothing if there are none. */
export function parameterSchema(parameters: SpecNode[], place: 'path' | 'query' | 'header'): JsonObject | undefined {
  const standalone = new StandaloneSchema('request');
  const properties = parameters
    .filter((parameter) => parameter.get('in').value === place)
    .flatMap((parameter) => propertiesOf(parameter, place, standalone))
    .filter(({ name }) => place !== 'header' || !RESERVED_HEADER.test(name));
  if (properties.length === 0) return undefined;
  return standalone.finish({
    type: 'object',
    properties: Object.fromEntries(properties.map(({ name, schema }) => [name, schema])),
    required: properties.filter(({ isRequired }) => isRequired).map(({ name }) => name),
  });
}

function propertiesOf(parameter: SpecNode, place: string, standalone: StandaloneSchema): Property[] {
  const written = String(parameter.get('name').value);
  const name = place === 'path' ? written.replace(/\+$/, '') : written;
  const isRequired = place === 'path' || parameter.get('required').value === true;
  const style = parameter.get('style').string ?? (place === 'query' ? 'form' : 'simple');
  const isExploded = parameter.get('explode').value ?? style === 'form';
  const source = parameter.get('schema');
  const types = typesOf(source);
  const fields = fieldsOf([source]);
  const isObject = types.size === 0 ? fields.size > 0 : types.has('object') && !types.has('string');

  if (isObject && (style === 'deepObject' || (style === 'form' && isExploded))) {
    // Each property arrives as a parameter of its own.
    return [...fields].map(([key, { schemas, alternatives, requiredAt }]) => {
      const [first, ...others] = schemas.map((schema) => standalone.addProperty(schema));
      const anyOf = alternatives.map((schema) => standalone.add(schema));
      return {
        name: style === 'deepObject' ? `${name}[${key}]` : key,
        schema: {
          ...first,
          ...(others.length > 0 && { allOf: [first, ...others] }),
          ...(!first && anyOf.length > 0 && { anyOf }),
        },
        isRequired: isRequired && requiredAt !== undefined,
      };
    });
  }

  const isReadable = source.exists && !isObject && style !== 'label' && style !== 'matrix';
  const schema = isReadable ? standalone.addProperty(source) : { type: 'string' };
  const description = parameter.get('description').string;
  const separator = types.has('array') && !isExploded ? SEPARATORS[style] : undefined;
  // A default would be filled in before `required` is checked, and so excuse the parameter.
  if (isRequired) delete (schema as JsonObject).default;
  return [
    {
      name,
      isRequired,
      schema: { ...schema, ...(description && { description }), ...(separator && { 'x-separator': separator }) },
    },
  ];
}
