import { bestRange, JSON_TYPE, mediaTypeOf } from '../../util/media-type.js';
import type { RequestBody } from '../http/body.js';
import { HttpError, ValidationError, type ValidationIssue } from '../http/errors.js';
import { type Fields, fieldsToObject } from '../http/fields.js';
import type { HeaderMap } from '../http/headers.js';
import { check } from './check.js';
import { coerceField } from './coerce.js';
import { checkForm } from './form.js';
import { isContent, type RouteSchemas } from './route-schemas.js';
import { type Checked, isStandardSchema, type Schema } from './schema.js';
import { Shape } from './shape.js';

const MAX_ISSUES = 20;
const MAX_ISSUE_TEXT = 200;

export interface RawInput {
  readonly pathParameters: Readonly<Record<string, unknown>>;
  readonly queryFields: Fields;
  readonly rawHeaders: Readonly<HeaderMap>;
  readonly requestBody: RequestBody;
}

/** The parts that the route has a schema for. */
export type ValidInput = Partial<Record<ValidationIssue['in'], unknown>>;

/** Enforces one route's request schemas. */
export class RequestValidator {
  readonly #schemas: RouteSchemas;
  readonly #shapes = new Map<Schema, Shape>();

  constructor(schemas: RouteSchemas) {
    this.#schemas = schemas;
  }

  /** Throws 400 with the issues of all parts together, or 415. */
  async validate(input: RawInput): Promise<ValidInput> {
    const { params, query, headers, body } = this.#schemas;
    const parts: [ValidationIssue['in'], Checked][] = [];
    if (params !== undefined) parts.push(['path', await this.#checkPath(params, input)]);
    if (query !== undefined) parts.push(['query', await this.#checkQuery(query, input)]);
    if (headers !== undefined) parts.push(['header', await this.#checkHeaders(headers, input)]);
    if (body !== undefined) parts.push(['body', await this.#checkBody(body, input.requestBody)]);

    const valid: ValidInput = {};
    const issues: ValidationIssue[] = [];
    for (const [place, checked] of parts) {
      if (!checked.faults) valid[place] = checked.value;
      for (const { field, message } of checked.faults?.slice(0, MAX_ISSUES - issues.length) ?? []) {
        issues.push({ in: place, field: field.slice(0, MAX_ISSUE_TEXT), message: message.slice(0, MAX_ISSUE_TEXT) });
      }
    }
    if (parts.every(([, checked]) => !checked.faults)) return valid;
    throw new ValidationError('The request does not match its schema', { issues });
  }

  #checkPath(schema: Schema, { pathParameters }: RawInput): Checked | Promise<Checked> {
    const shape = this.#shapeOf(schema);
    const coerced = Object.entries(pathParameters).map(([name, text]) => [
      name,
      coerceField([text], shape.property(name), ','),
    ]);
    return check(schema, Object.fromEntries(coerced));
  }

  #checkQuery(schema: Schema, { queryFields }: RawInput): Checked | Promise<Checked> {
    const shape = this.#shapeOf(schema);
    return check(schema, {
      ...fieldsToObject(queryFields, (values, name) => coerceField(values, shape.property(name))),
    });
  }

  /** Only the declared headers are shown to the schema, under its own spelling: gateways add many others. */
  #checkHeaders(schema: Schema, { rawHeaders }: RawInput): Checked | Promise<Checked> {
    const shape = this.#shapeOf(schema);
    if (shape.propertyNames.length === 0) return check(schema, { ...rawHeaders });
    const declared = shape.propertyNames.flatMap((name) => {
      const text = rawHeaders[name.toLowerCase()];
      return text === undefined ? [] : [[name, coerceField([text], shape.property(name), ',')]];
    });
    return check(schema, Object.fromEntries(declared));
  }

  #checkBody(declared: NonNullable<RouteSchemas['body']>, body: RequestBody): Checked | Promise<Checked> {
    const { content, required = true } = isContent(declared) ? declared : { content: { [JSON_TYPE]: declared } };
    if (body.length === 0) return required ? { faults: [{ field: '', message: 'is required' }] } : { value: undefined };

    const ranges = Object.keys(content);
    // With no Content-Type the body is read as the declared type, so that leaving it out skips nothing.
    const mediaType = mediaTypeOf(body.contentType ?? (JSON_TYPE in content ? JSON_TYPE : (ranges[0] ?? '')));
    const range = bestRange(mediaType, ranges);
    if (range === undefined) throw new HttpError(415, `The body must be ${ranges.join(' or ')}`);
    const schema = content[range] as Schema;

    const fields = body.formFields(mediaType);
    if (fields) return checkForm(fields, schema, this.#shapeOf(schema), body.limits.jsonDepth);
    const isJsonSchema = !isStandardSchema(schema);
    const value = isJsonSchema && this.#shapeOf(schema).isFile ? body.bytes : body.parseAs(mediaType);
    if (!isJsonSchema || !Buffer.isBuffer(value)) return check(schema, value, body.length);
    // As with a file in a form, the schema sees one character a byte.
    return Promise.resolve(check(schema, value.toString('latin1'))).then((checked) =>
      checked.faults ? checked : { value: this.#shapeOf(schema).isFile ? toFile(value, mediaType) : value },
    );
  }

  #shapeOf(schema: Schema): Shape {
    const shape = this.#shapes.get(schema) ?? Shape.of(schema);
    this.#shapes.set(schema, shape);
    return shape;
  }
}

function toFile(bytes: Buffer, type: string): File {
  return new File([bytes as Uint8Array<ArrayBuffer>], '', { type });
}
