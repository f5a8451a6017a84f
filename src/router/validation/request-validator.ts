import { bestRange, isJsonType, JSON_TYPE, mediaTypeOf } from '../../util/media-type.js';
import { isRecord, type JsonObject, setEntry } from '../../util/record.js';
import type { RequestBody } from '../http/body.js';
import { parseCookies } from '../http/cookies.js';
import { HttpError, ValidationError, type ValidationIssue } from '../http/errors.js';
import { type Fields, fieldsToObject, groupFields } from '../http/fields.js';
import type { HeaderMap } from '../http/headers.js';
import { toFile } from '../http/multipart.js';
import { check, checkRead } from './check.js';
import { Reading } from './coerce.js';
import { FieldReader, type Place } from './field-reader.js';
import { type Content, isContent, type RouteSchemas, refuseUnseenSchemas } from './route-schemas.js';
import { type Checked, isStandardSchema, type Schema } from './schema.js';
import { Shape } from './shape.js';

/** `routewright build` defines it where no route has a schema, so that the bundle needs none of this code. */
declare const ROUTEWRIGHT_NO_SCHEMAS: true | undefined;

const MAX_ISSUES = 20;
const MAX_ISSUE_TEXT = 200;
const MAX_PARAMETER_DEPTH = 32;

export interface RawInput {
  readonly pathParameters: Readonly<Record<string, unknown>>;
  readonly queryFields: Fields;
  readonly rawHeaders: Readonly<HeaderMap>;
  readonly requestBody: RequestBody;
}

type RequestPart = ValidationIssue['in'] | 'cookie';

/** The parts that the route has a schema for. */
export type ValidInput = Partial<Record<RequestPart, unknown>>;

/**
 * Under `x-as-sent`: the parameters that are checked as decoded values, but handed over as they were sent. Each lists
 * the members that are handed over under names of their own, such as `by[kg]`.
 */
export type AsSent = Record<string, { member: string; name: string; default?: unknown }[]>;

/** Undefined for a route that has no schema for its request. */
export function requestValidatorFor(schemas: RouteSchemas | undefined): RequestValidator | undefined {
  if (!schemas || Object.keys(schemas).every((part) => part === 'responses')) return undefined;
  return typeof ROUTEWRIGHT_NO_SCHEMAS === 'undefined' ? new RequestValidator(schemas) : refuseUnseenSchemas();
}

/** Enforces one route's request schemas. */
export class RequestValidator {
  readonly #schemas: RouteSchemas;
  readonly #body: Content | undefined;

  constructor(schemas: RouteSchemas) {
    const { body } = schemas;
    this.#schemas = schemas;
    this.#body = body === undefined || isContent(body) ? body : { content: { [JSON_TYPE]: body } };
  }

  /** Throws 400 with the issues of all parts together, or 415. */
  async validate(input: RawInput): Promise<ValidInput> {
    const { params, query, headers, cookies } = this.#schemas;
    const parts: [RequestPart, Checked][] = [];
    if (params !== undefined) parts.push(['path', await checkParameters('path', params, pathFields(input))]);
    if (query !== undefined) parts.push(['query', await checkParameters('query', query, input.queryFields)]);
    if (headers !== undefined) parts.push(['header', await checkHeaders(headers, input.rawHeaders)]);
    if (cookies !== undefined) parts.push(['cookie', await checkCookies(cookies, input.rawHeaders.cookie)]);
    if (this.#body) parts.push(['body', await checkBody(this.#body, input.requestBody)]);

    const valid: ValidInput = {};
    const issues: ValidationIssue[] = [];
    for (const [place, checked] of parts) {
      if (!checked.faults) valid[place] = checked.value;
      for (const { field, message } of checked.faults?.slice(0, MAX_ISSUES - issues.length) ?? []) {
        issues.push({
          in: place === 'cookie' ? 'header' : place,
          field: (place === 'cookie' ? `cookie${field && '.'}${field}` : field).slice(0, MAX_ISSUE_TEXT),
          message: message.slice(0, MAX_ISSUE_TEXT),
        });
      }
    }
    if (parts.every(([, checked]) => !checked.faults)) return valid;
    throw new ValidationError('The request does not match its schema', { issues });
  }

  /** The body before validation, for assertions: text stays text, but lists and objects are as the handler gets them. */
  readBody(body: RequestBody): unknown {
    const found = this.#body && body.length > 0 ? declaredType(this.#body, body) : undefined;
    if (!found) return body.parse();
    const { mediaType, schema } = found;
    const parsed = body.parseAs(mediaType) as JsonObject;
    const fields = body.formFields(mediaType);
    if (!fields) return parsed;
    const reader = new FieldReader('form', new Reading(true), body.limits.jsonDepth);
    for (const [name, value] of Object.entries(reader.read(fields, Shape.of(schema)))) {
      const items = [value].flat();
      const isAsSent = items.length <= (fields.get(name)?.length ?? 0) && !items.some(isPlainContainer);
      if (!isAsSent) parsed[name] = value;
    }
    return parsed;
  }
}

const isPlainContainer = (value: unknown) =>
  Array.isArray(value) || (isRecord(value) && !(value instanceof Blob || value instanceof Date));

const pathFields = (input: RawInput) => groupFields(Object.entries(input.pathParameters as Record<string, string>));

function checkParameters(place: Place, schema: Schema, fields: Fields): Checked | Promise<Checked> {
  const shape = Shape.of(schema);
  const checked = checkRead(schema, (reading) =>
    new FieldReader(place, reading, MAX_PARAMETER_DEPTH).read(fields, shape),
  );
  const [asSent] = shape.all('x-as-sent') as AsSent[];
  if (!asSent) return checked;
  return Promise.resolve(checked).then((result) => {
    if (result.faults)
      return { faults: result.faults.map((fault) => ({ ...fault, field: sentName(fault.field, asSent) })) };
    return { value: restoreSent(result.value as JsonObject, asSent, place === 'query' ? fields : new Map()) };
  });
}

function sentName(field: string, asSent: AsSent): string {
  for (const [parameter, members] of Object.entries(asSent)) {
    const found = members.find(({ member }) => `${field}.`.startsWith(`${parameter}.${member}.`));
    if (found) return found.name + field.slice(`${parameter}.${found.member}`.length);
  }
  return field;
}

function restoreSent(decoded: JsonObject, asSent: AsSent, fields: Fields): JsonObject {
  const restored: JsonObject = { ...fieldsToObject(fields, (values) => values.at(-1)) };
  for (const [name, value] of Object.entries(decoded))
    if (!Object.hasOwn(asSent, name)) setEntry(restored, name, value);
  for (const [parameter, members] of Object.entries(asSent)) {
    const object = decoded[parameter];
    for (const { member, name, default: fallback } of members) {
      const value = isRecord(object) && Object.hasOwn(object, member) ? object[member] : structuredClone(fallback);
      if (value !== undefined) setEntry(restored, name, value);
    }
  }
  return restored;
}

/** Only the declared headers are shown to the schema, under its own spelling: gateways add many others. */
function checkHeaders(schema: Schema, headers: Readonly<HeaderMap>): Checked | Promise<Checked> {
  const { propertyNames } = Shape.of(schema);
  if (propertyNames.length === 0) return check(schema, { ...headers });
  const sent = propertyNames.map((name) => [name, headers[name.toLowerCase()]] as [string, string]);
  return checkParameters('header', schema, groupFields(sent.filter(([, text]) => text !== undefined)));
}

function checkCookies(schema: Schema, header = ''): Checked | Promise<Checked> {
  const shape = Shape.of(schema);
  if (shape.propertyNames.length === 0) return check(schema, { ...parseCookies(header) });
  const objects = shape.propertyNames.map((name) => shape.property(name));
  const isList = (name: string) =>
    shape.encodingOf(name)?.explode !== false &&
    [shape, ...objects].some((holder) => holder.declares(name) && holder.property(name).allows('array'));
  // The `form` style joins an exploded value with ampersands, while browsers send each pair as a cookie.
  const pairs = header.split(';').flatMap((cookie) => {
    const split = cookie.split('&').flatMap((pair) => Object.entries(parseCookies(pair)));
    const first = split[0]?.[0] ?? '';
    const belongs = shape.declares(first)
      ? (name: string) => name === first && isList(name)
      : (name: string) => !shape.declares(name);
    return split.length > 1 && split.every(([name]) => belongs(name)) ? split : Object.entries(parseCookies(cookie));
  });
  const fields = groupFields(pairs);
  // Of two cookies with one name, the first is the more specific.
  for (const [name, values] of fields) if (!isList(name)) values.length = 1;
  return checkParameters('cookie', schema, fields);
}

function declaredType({ content }: Content, body: RequestBody): { mediaType: string; schema: Schema } | undefined {
  const ranges = Object.keys(content);
  // With no Content-Type the body is read as the declared type, so that leaving it out skips nothing.
  const mediaType = mediaTypeOf(body.contentType ?? (JSON_TYPE in content ? JSON_TYPE : (ranges[0] ?? '')));
  const range = bestRange(mediaType, ranges);
  return range === undefined ? undefined : { mediaType, schema: content[range] as Schema };
}

function checkBody(declared: Content, body: RequestBody): Checked | Promise<Checked> {
  const { content, required = true } = declared;
  if (body.length === 0) return required ? { faults: [{ field: '', message: 'is required' }] } : { value: undefined };
  const found = declaredType(declared, body);
  if (!found) throw new HttpError(415, `The body must be ${Object.keys(content).join(' or ')}`);
  const { mediaType, schema } = found;
  const shape = Shape.of(schema);

  const fields = body.formFields(mediaType);
  if (fields) {
    // Faults multiply with the fields, not with the size of a file.
    const size = [...fields.values()].reduce((sum, values) => sum + values.length * 16, 0);
    return checkRead(
      schema,
      (reading) => new FieldReader('form', reading, body.limits.jsonDepth).read(fields, shape),
      size,
    );
  }
  const isJsonSchema = !isStandardSchema(schema);
  if (shape.isFile && (isJsonSchema || !(isJsonType(mediaType) || shape.allows('string')))) {
    return checkRead(schema, (reading) => reading.file(toFile(body.inflated, mediaType), body.inflated, shape));
  }
  const value = body.parseAs(mediaType);
  if (!isJsonSchema || !Buffer.isBuffer(value)) return check(schema, value, body.length);
  // As with a file, the schema sees one character a byte.
  return Promise.resolve(check(schema, value.toString('latin1'))).then((checked) =>
    checked.faults ? checked : { value },
  );
}
