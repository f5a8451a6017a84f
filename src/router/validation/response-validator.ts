import { bestRange, isJsonType, mediaTypeOf } from '../../util/media-type.js';
import { isContainer, isRecord } from '../../util/record.js';
import { HttpError } from '../http/errors.js';
import { type HttpResponse, isStream, toJson } from '../http/response.js';
import type { HttpResult } from '../http/result.js';
import { checkAnswer } from './check.js';
import { declaredResponse, isContent, type RouteSchemas, refuseUnseenSchemas } from './route-schemas.js';
import { type Fault, isStandardSchema, type Schema } from './schema.js';
import { Shape } from './shape.js';

/** `routewright build` defines it where no route has a schema, so that the bundle needs none of this code. */
declare const ROUTEWRIGHT_NO_SCHEMAS: true | undefined;

const MAX_FAULTS = 20;

/** A string is quoted where it is declared as a JSON string. Under any other schema it is taken to be JSON already. */
export function declaredBody({ status, body }: HttpResult, contentType: string, schemas?: RouteSchemas): unknown {
  if (typeof body !== 'string' || !schemas?.responses || !isJsonType(mediaTypeOf(contentType))) return body;
  return typeof ROUTEWRIGHT_NO_SCHEMAS === 'undefined'
    ? quoteIfString(body, contentOf(schemas, status), mediaTypeOf(contentType))
    : refuseUnseenSchemas();
}

function quoteIfString(text: string, content: Content, mediaType: string): string {
  const shape = Shape.of(content[bestRange(mediaType, Object.keys(content)) ?? ''] ?? true);
  // A schema that allows anything leaves it to the text.
  const isString =
    shape.isUntyped && shape.all('enum').length + shape.all('const').length === 0
      ? !isJson(text)
      : shape.allowsText(text) && !shape.isFile;
  return isString ? JSON.stringify(text) : text;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

type Content = Readonly<Record<string, Schema>>;

function contentOf(schemas: RouteSchemas, status: number): Content {
  const declared = declaredResponse(schemas, status) ?? null;
  return declared === null ? {} : isContent(declared) ? declared.content : { '*/*': declared };
}

/** Says how an answer departs from the route's `responses`, if it does. The app's own error answers always pass. */
export async function responseFault(
  schemas: RouteSchemas,
  result: HttpResult,
  response: HttpResponse,
): Promise<string | undefined> {
  if (!schemas.responses || result.body instanceof HttpError) return undefined;
  return typeof ROUTEWRIGHT_NO_SCHEMAS === 'undefined' ? findFault(schemas, result, response) : refuseUnseenSchemas();
}

async function findFault(
  schemas: RouteSchemas,
  result: HttpResult,
  { status, headers, body }: HttpResponse,
): Promise<string | undefined> {
  if (declaredResponse(schemas, status) === undefined) return `status ${status} is not declared`;
  const mediaType = mediaTypeOf(headers['content-type'] ?? '');
  const content = contentOf(schemas, status);
  const ranges = Object.keys(content);
  const isEmpty = result.body === undefined;
  if (ranges.length === 0) return isEmpty ? undefined : `status ${status} is declared with no body`;
  if (isEmpty) return status === 204 ? undefined : `status ${status} is declared with a body`;
  const range = bestRange(mediaType, ranges);
  if (range === undefined) return `${mediaType} is not declared for status ${status}`;
  if (isStream(body) || ArrayBuffer.isView(result.body)) return undefined;

  const schema = content[range] as Schema;
  if (typeof result.body === 'string' && Shape.of(schema).isFile) return undefined;
  const json = isJsonType(mediaType) && typeof body === 'string' ? body : toJson(result.body, true);
  let sent: unknown;
  try {
    sent = JSON.parse(json);
  } catch {
    return 'the body is not JSON: a string is sent as it is, unless its schema is a string or Results.json quotes it';
  }
  const faults = await faultsOf(json, sent, schema);
  const lines = faults.slice(0, MAX_FAULTS).map(({ field, message }) => `${field || 'the body'}: ${message}`);
  return lines.join('; ') || undefined;
}

/** A validator reads a value as a request: it fills in defaults, and knows nothing of `writeOnly`. */
async function faultsOf(json: string, sent: unknown, schema: Schema): Promise<Fault[]> {
  const filled = JSON.parse(json);
  const { faults = [] } = await checkAnswer(schema, filled);
  const found: Fault[] = [];
  const rightlyAbsent = new Set<string>();
  const visit = (value: unknown, withDefaults: unknown, whole: Shape, path: string) => {
    if (!isContainer(value)) return;
    const validated = isContainer(withDefaults) ? withDefaults : {};
    const shape = isRecord(value) ? whole.narrowedTo(value) : whole;
    for (const name of isRecord(value) ? shape.propertyNames : []) {
      if (Object.hasOwn(value, name)) continue;
      if (isWriteOnly(shape.property(name))) rightlyAbsent.add(path + name);
      else if (Object.hasOwn(validated, name) && !isStandardSchema(schema)) {
        if (shape.all('required').flat().includes(name)) found.push({ field: path + name, message: 'is required' });
      }
    }
    for (const [key, child] of Object.entries(value)) {
      const childShape = Array.isArray(value) ? shape.itemAt(Number(key)) : shape.property(key);
      if (isWriteOnly(childShape)) found.push({ field: path + key, message: 'is writeOnly, and must not be sent' });
      else visit(child, validated[key], childShape, `${path}${key}.`);
    }
  };
  visit(sent, filled, Shape.of(schema), '');
  // A union fails with its branch, as that of a nullable object does. What else is wrong inside it is still listed.
  const excused = faults.filter(({ field }) => rightlyAbsent.has(field));
  for (const { field } of faults.filter(({ message }) => /(any|one)Of$/.test(message))) {
    if (excused.some((each) => field === '' || each.field.startsWith(`${field}.`))) rightlyAbsent.add(field);
  }
  return [...found, ...faults.filter(({ field }) => !rightlyAbsent.has(field))];
}

const isWriteOnly = (shape: Shape) => shape.all('writeOnly').includes(true);
