import type { ResolvedErrorFormat } from '../../router/http/error-body.js';
import { reasonPhrase } from '../../router/http/status.js';
import { mediaTypeOf } from '../../util/media-type.js';
import type { JsonObject } from '../../util/record.js';
import { pascalCase } from './names.js';

// The prefix keeps these clear of the `Error` and `BadRequest` that written parts define in their own ways. Specs
// made by different releases get merged too, so a change to a definition needs a new name.
const SCHEMA_NAMES = { simple: 'RoutewrightError', problem: 'RoutewrightProblem' } as const;

export const RESERVED_SCHEMA_NAMES = Object.values(SCHEMA_NAMES);

const text = (description: string) => ({ type: 'string', description });

const ISSUES = {
  type: 'array',
  description: 'What is wrong with the request, if it does not match its schema.',
  items: {
    type: 'object',
    required: ['in', 'field', 'message'],
    properties: {
      in: { type: 'string', enum: ['path', 'query', 'header', 'body'] },
      field: text('A dotted path such as address.lines.0; empty for the value as a whole.'),
      message: { type: 'string' },
    },
  },
};

const SCHEMAS = {
  simple: {
    type: 'object',
    required: ['error', 'details'],
    properties: { error: text('The kind of error.'), details: text('What went wrong.'), issues: ISSUES },
  },
  problem: {
    type: 'object',
    description: 'Problem details, as in RFC 9457.',
    required: ['type', 'title', 'status', 'detail'],
    properties: {
      type: { type: 'string', format: 'uri-reference' },
      title: text('The reason phrase of the status.'),
      status: { type: 'integer', minimum: 200, maximum: 599 },
      detail: text('What went wrong.'),
      issues: ISSUES,
    },
  },
};

const CHALLENGE = { 'WWW-Authenticate': { description: 'How to authenticate.', schema: { type: 'string' } } };

/** The app's own error answers. It keeps those that were asked for, to become components. */
export class ErrorComponents {
  readonly responses: Record<string, JsonObject> = {};
  readonly schemas: Record<string, JsonObject> = {};
  readonly mediaType: string;
  readonly validationStatus: number;
  readonly #name: string;
  readonly #describe: () => JsonObject;

  /** `describeCustom` writes the schema of a format of the user's own. */
  constructor(format: ResolvedErrorFormat, appName: string, describeCustom: () => JsonObject) {
    const { name } = format;
    this.mediaType = mediaTypeOf(format.mediaType);
    this.validationStatus = format.validationStatus;
    // Each app may have its own, and their specs must still merge.
    this.#name =
      name === 'custom' ? `Routewright${pascalCase(appName).replace(/\W/g, '')}AppError` : SCHEMA_NAMES[name];
    this.#describe = name === 'custom' ? describeCustom : () => SCHEMAS[name];
  }

  schema(): JsonObject {
    const schema = this.schemas[this.#name] ?? this.#describe();
    // A schema with a name of its own is a component already.
    if (schema.$ref && Object.keys(schema).length === 1) return schema;
    this.schemas[this.#name] = schema;
    return { $ref: `#/components/schemas/${this.#name}` };
  }

  response(status: string): JsonObject {
    const name = this.#name + (status === 'default' ? 'Default' : status);
    this.responses[name] = {
      description: statusDescription(status),
      headers: status === '401' ? CHALLENGE : undefined,
      content: { [this.mediaType]: { schema: this.schema() } },
    };
    return { $ref: `#/components/responses/${name}` };
  }
}

const RANGES: Readonly<Record<string, string>> = {
  '2XX': 'Success',
  '3XX': 'Redirection',
  '4XX': 'Client error',
  '5XX': 'Server error',
  default: 'Any other answer',
};

export const statusDescription = (status: string): string => RANGES[status] ?? reasonPhrase(Number(status));
