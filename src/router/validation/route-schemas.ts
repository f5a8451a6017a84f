import { isRecord } from '../../util/record.js';
import { isSchema, isStandardSchema, type Schema } from './schema.js';
import { FIELD_MAP, isFieldMap } from './schema-mistakes.js';

/** A body's schemas by media type, for anything but a required JSON body. */
export interface Content {
  content: Readonly<Record<string, Schema>>;
  description?: string;
  /** For request bodies. Defaults to true. */
  required?: boolean;
}

export interface RouteSchemas {
  params?: Schema;
  query?: Schema;
  headers?: Schema;
  cookies?: Schema;
  /** A schema alone means a required JSON body. */
  body?: Schema | Content;
  /**
   * By status, or by `2XX` or `default`. A schema alone means JSON. Null means no body or, from 400 up, the app's own
   * error body.
   */
  responses?: { readonly [status: number | string]: Schema | Content | null };
}

export function isContent(declared: Schema | Content | null | undefined): declared is Content {
  return isRecord(declared) && !isStandardSchema(declared) && isRecord(declared.content);
}

const PARTS = ['params', 'query', 'headers', 'cookies', 'body', 'responses'];

/** A misspelt or undefined schema would leave input unchecked without a word. */
export function checkRouteSchemas(label: string, template: string, schemas: RouteSchemas): void {
  if (!isRecord(schemas)) throw new TypeError(`${label}: the schemas must be an object with ${PARTS.join(', ')}`);
  for (const [part, declared] of Object.entries(schemas)) {
    if (!PARTS.includes(part))
      throw new TypeError(`${label}: unknown schema "${part}". There are: ${PARTS.join(', ')}`);
    if (!isSchema(declared) || (isContent(declared) && !Object.values(declared.content).every(isSchema))) {
      throw new TypeError(`${label}: "${part}" is not a schema`);
    }
    if (part !== 'responses' && isRecord(declared) && !isContent(declared) && isFieldMap(declared)) {
      throw new TypeError(`${label}: "${part}" ${FIELD_MAP}`);
    }
  }
  const required = isRecord(schemas.params) ? schemas.params.required : undefined;
  const absent = Array.isArray(required) && required.find((name) => !template.replace('+}', '}').includes(`{${name}}`));
  if (absent) throw new TypeError(`${label}: the params schema requires "${absent}", which is not in the path`);
  for (const status of Object.keys(schemas.responses ?? {})) {
    if (!/^([2-5](\d\d|XX)|default)$/.test(status))
      throw new TypeError(`${label}: "${status}" is not a response status`);
  }
}

export function refuseUnseenSchemas(): never {
  throw new Error(
    'routewright build saw no route with a schema, so the bundle has no validation. ' +
      'Declare routes whatever the environment, or build with --no-precompile',
  );
}

export function declaredResponse({ responses }: RouteSchemas, status: number): Schema | Content | null | undefined {
  const key = [status, `${Math.floor(status / 100)}XX`, 'default'].find((name) => responses && name in responses);
  return key === undefined ? undefined : responses?.[key];
}

/** The status of a plain result, if the route declares exactly one 2xx. */
export function soleSuccessStatus({ responses = {} }: RouteSchemas): number | undefined {
  const successes = Object.keys(responses).filter((status) => status.startsWith('2'));
  return successes.length === 1 ? Number(successes[0]) || undefined : undefined;
}
