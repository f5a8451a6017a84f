import type { RouteDescription } from '../../router/app/describe-routes.js';
import { tokenize } from '../../router/routing/template.js';
import type { Schema } from '../../router/validation/schema.js';
import { type Field, fieldsOf, keywordOf } from '../../spec/schema/fields.js';
import type { JsonObject } from '../../util/record.js';
import { pascalCase } from './names.js';
import type { SchemaAccess } from './schema-access.js';

const STYLES: Readonly<Record<string, string>> = { ',': 'form', ' ': 'spaceDelimited', '|': 'pipeDelimited' };

const parametersIn = (template: string) => tokenize(template).filter((token) => 'name' in token);

/** `path` is the route's key in the document, which may give its parameters other names. */
export function describeParameters(route: RouteDescription, path: string, schemas: SchemaAccess): JsonObject[] {
  const fields = (schema: Schema | undefined) => fieldsOf(schema === undefined ? [] : [schemas.read(schema)]);
  const pathFields = fields(route.schemas.params);
  const names = parametersIn(path).map(({ name }) => name);
  const inPath = parametersIn(route.template).map(({ name, greedy }, index) => {
    const parameter = describe(names[index] ?? name, 'path', pathFields.get(name), schemas);
    if (!greedy) return parameter;
    const description = parameter.description ?? 'The rest of the path, which may have slashes.';
    return { ...parameter, description, 'x-greedy': true };
  });
  return [
    ...inPath,
    ...[...fields(route.schemas.query)].map(([name, field]) => describe(name, 'query', field, schemas)),
    ...[...fields(route.schemas.headers)].map(([name, field]) => describe(name, 'header', field, schemas)),
  ];
}

function describe(name: string, place: string, field: Field | undefined, access: SchemaAccess): JsonObject {
  const { schemas = [], alternatives = [], requiredAt } = field ?? {};
  const sources = schemas.length > 0 ? schemas : alternatives;
  const written = sources.map((source) => access.write(source, pascalCase(name)));
  const combined = written.length > 1 ? { [sources === schemas ? 'allOf' : 'anyOf']: written } : written[0];
  const { description, deprecated, ...schema } = combined ?? { type: 'string' };
  const style = place === 'query' ? STYLES[String(keywordOf(sources, 'x-separator'))] : undefined;
  if (style) delete schema['x-separator'];
  // Defaults are filled in before `required` is checked.
  const isRequired = place === 'path' || (requiredAt && sources.every((source) => !source.get('default').exists));
  return {
    name,
    in: place,
    description: description ?? keywordOf(sources, 'description'),
    required: isRequired || undefined,
    deprecated,
    ...(style && { style, explode: false }),
    schema,
  };
}
