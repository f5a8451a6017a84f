import { bestRange, isJsonType, mediaTypeOf } from '../../util/media-type.js';
import { HttpError } from '../http/errors.js';
import { type HttpResponse, isStream } from '../http/response.js';
import type { HttpResult } from '../http/result.js';
import { check } from './check.js';
import { declaredResponse, isContent, type RouteSchemas } from './route-schemas.js';
import type { Schema } from './schema.js';
import { Shape } from './shape.js';

const shapes = new WeakMap<object, Shape>();

/** A string is quoted where it is declared as a JSON string. Under any other schema it is taken to be JSON already. */
export function declaredBody({ status, body }: HttpResult, contentType: string, schemas: RouteSchemas = {}): unknown {
  if (typeof body !== 'string') return body;
  const mediaType = mediaTypeOf(contentType);
  const declared = isJsonType(mediaType) ? declaredResponse(schemas, status) : undefined;
  const schema = isContent(declared)
    ? declared.content[bestRange(mediaType, Object.keys(declared.content)) ?? '']
    : declared;
  if (!schema || schema === true) return body;
  const shape = shapes.get(schema) ?? Shape.of(schema);
  shapes.set(schema, shape);
  return shape.allowsText(body) && !shape.isFile ? JSON.stringify(body) : body;
}

/** Says how an answer departs from the route's `responses`, if it does. The app's own error answers always pass. */
export async function responseFault(
  schemas: RouteSchemas,
  result: HttpResult,
  { status, headers, body }: HttpResponse,
): Promise<string | undefined> {
  if (!schemas.responses || result.body instanceof HttpError) return undefined;
  const declared = declaredResponse(schemas, status);
  if (declared === undefined) return `status ${status} is not declared`;

  const mediaType = mediaTypeOf(headers['content-type'] ?? '');
  const content = declared === null ? {} : isContent(declared) ? declared.content : { '*/*': declared };
  const ranges = Object.keys(content);
  const isEmpty = result.body === undefined;
  if (ranges.length === 0) return isEmpty ? undefined : `status ${status} is declared with no body`;
  if (isEmpty) return status === 204 ? undefined : `status ${status} is declared with a body`;
  const range = bestRange(mediaType, ranges);
  if (range === undefined) return `${mediaType} is not declared for status ${status}`;
  if (isStream(body) || ArrayBuffer.isView(result.body)) return undefined;

  // What the client will read, and a copy: validation fills in defaults.
  const json = isJsonType(mediaType) && typeof body === 'string' ? body : JSON.stringify(result.body);
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    return 'the body is not JSON: a string is sent as it is, unless Results.json quotes it';
  }
  const { faults } = await check(content[range] as Schema, value, json.length);
  return faults
    ?.slice(0, 20)
    .map(({ field, message }) => `${field || 'the body'}: ${message}`)
    .join('; ');
}
