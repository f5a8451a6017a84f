import type { RouteDescription } from '../../router/app/describe-routes.js';
import { allowsBody } from '../../router/http/status.js';
import { type Content, declaredResponse, isContent } from '../../router/validation/route-schemas.js';
import type { Schema } from '../../router/validation/schema.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { keywordOf, typesOf } from '../../spec/schema/fields.js';
import { JSON_TYPE, mediaTypeOf } from '../../util/media-type.js';
import type { JsonObject } from '../../util/record.js';
import { type ErrorComponents, statusDescription } from './error-components.js';
import type { SchemaAccess } from './schema-access.js';

type Declared = Schema | Content | null;
type MediaTypes = Record<string, { schema: JsonObject }>;

const isError = (status: string) => !/^[23]/.test(status);

export function describeResponses(route: RouteDescription, schemas: SchemaAccess, errors: ErrorComponents): JsonObject {
  const declared: Record<string, Declared | undefined> = { ...route.schemas.responses };
  const fromRouter = routerErrors(route);
  const responses: JsonObject = {};

  // What a handler gives cannot be known without running it, so this is the likeliest answer.
  if (Object.keys(declared).every(isError)) declared[200] = declared.default ?? true;
  for (const status of [...fromRouter, ...likelyErrors(route)]) {
    declared[status] = declaredResponse(route.schemas, Number(status)) ?? null;
  }

  for (const [status, body = null] of Object.entries(declared)) {
    const description = isContent(body) ? body.description : undefined;
    const content = allowsBody(Number(status)) ? contentOf(body, status, route, schemas) : {};
    const isEmpty = Object.keys(content).length === 0;
    if (isError(status) && isEmpty) {
      responses[status] = { ...errors.response(status), description };
      continue;
    }
    if (fromRouter.includes(status)) {
      // The router answers in the app's format, whatever the handler does.
      const own = content[errors.mediaType]?.schema;
      content[errors.mediaType] = { schema: own ? { anyOf: [own, errors.schema()] } : errors.schema() };
    }
    responses[status] = {
      description: description ?? statusDescription(status),
      headers: isError(status) ? undefined : fixedHeaders(route),
      content: isEmpty || route.method === 'HEAD' ? undefined : content,
    };
  }
  return responses;
}

/** The errors that the router itself can answer for this route. Any request can be malformed. */
function routerErrors({ access, schemas: { body } }: RouteDescription): string[] {
  const takesAnyType = isContent(body) && '*/*' in body.content;
  const statuses = {
    400: true,
    401: !access.anonymous,
    403: access.requirements.length > 0,
    415: body !== undefined && !takesAnyType,
    500: true,
  };
  return Object.entries(statuses).flatMap(([status, canOccur]) => (canOccur ? [status] : []));
}

/** A path parameter can name something that does not exist. */
const likelyErrors = ({ template }: RouteDescription) => (template.includes('{') ? ['404'] : []);

function contentOf(body: Declared, status: string, route: RouteDescription, schemas: SchemaAccess): MediaTypes {
  if (body === null) return {};
  if (isContent(body)) return describeContent(body, 'Response', schemas);
  const schema = schemas.read(body);
  const fixed = route.headers['content-type'];
  const offered = fixed ? [fixed] : status.startsWith('2') ? route.produces : [];
  const mediaTypes = offered.length > 0 ? offered.map(mediaTypeOf) : defaultMediaTypes(schema);
  return Object.fromEntries(mediaTypes.map((type) => [type, { schema: schemas.write(schema, 'Response') }]));
}

export function describeContent({ content }: Content, role: string, schemas: SchemaAccess): MediaTypes {
  return Object.fromEntries(
    Object.entries(content).map(([type, schema]) => [type, { schema: schemas.write(schemas.read(schema), role) }]),
  );
}

/** How the router sends a value when nothing names a media type. */
function defaultMediaTypes(schema: SpecNode): string[] {
  if (keywordOf([schema], 'format') === 'binary') return ['application/octet-stream'];
  const types = typesOf(schema);
  if (!types.has('string')) return [JSON_TYPE];
  return types.size === 1 ? ['text/plain'] : [JSON_TYPE, 'text/plain'];
}

function fixedHeaders({ headers }: RouteDescription): JsonObject | undefined {
  // A result may set the header itself, so the value is only an example.
  const described = Object.entries(headers)
    .filter(([name]) => name !== 'content-type' && name !== 'set-cookie')
    .map(([name, example]) => [name, { schema: { type: 'string' }, example }]);
  return described.length > 0 ? Object.fromEntries(described) : undefined;
}
