import type { SpecNode } from '../document/spec-node.js';
import { fieldsOf, typesOf } from './fields.js';

const SEPARATORS: Readonly<Record<string, string>> = { form: ',', spaceDelimited: ' ', pipeDelimited: '|' };

/** OpenAPI says to ignore header parameters with these names. */
const RESERVED_HEADER = /^(accept|content-type|authorization)$/i;

/** One name and value in a request. */
export interface SentParameter {
  name: string;
  /** The Parameter Object that declares it. */
  parameter: SpecNode;
  isRequired: boolean;
  /** All must hold. None for a value in an encoding that the router does not read, such as JSON or `matrix`. */
  schemas: SpecNode[];
  /** What stands between an array's items, where they share one name. */
  separator?: string | undefined;
}

/** What Parameter Objects, with their references followed, let a client send in one place. */
export function sentParameters(parameters: readonly SpecNode[], place: 'path' | 'query' | 'header'): SentParameter[] {
  return parameters
    .filter((parameter) => parameter.get('in').value === place)
    .flatMap((parameter) => spread(parameter, place))
    .filter(({ name }) => place !== 'header' || !RESERVED_HEADER.test(name));
}

function spread(parameter: SpecNode, place: string): SentParameter[] {
  const written = String(parameter.get('name').value);
  const name = place === 'path' ? written.replace(/\+$/, '') : written;
  const isRequired = place === 'path' || parameter.get('required').value === true;
  const style = parameter.get('style').string ?? (place === 'query' ? 'form' : 'simple');
  const isExploded = parameter.get('explode').value ?? style === 'form';
  const schema = parameter.get('schema');
  const types = typesOf(schema);
  const fields = fieldsOf([schema]);
  const isObject = types.size === 0 ? fields.size > 0 : types.has('object') && !types.has('string');

  if (isObject && (style === 'deepObject' || (style === 'form' && isExploded))) {
    return [...fields].map(([key, { schemas, requiredAt }]) => ({
      name: style === 'deepObject' ? `${name}[${key}]` : key,
      parameter,
      isRequired: isRequired && requiredAt !== undefined,
      schemas,
    }));
  }
  const isReadable = schema.exists && !isObject && style !== 'label' && style !== 'matrix';
  const separator = types.has('array') && !isExploded ? SEPARATORS[style] : undefined;
  return [{ name, parameter, isRequired, schemas: isReadable ? [schema] : [], separator }];
}
