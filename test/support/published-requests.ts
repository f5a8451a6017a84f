// Plays a client that knows only the generated spec: it draws requests from it, and holds the answers to it.
import { Ajv2020 } from 'ajv/dist/2020.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import fc from 'fast-check';
import { expect } from 'vitest';
import { generateSpec } from '../../src/contract/index.js';
import { testApp } from './gateway.js';
import { multipart } from './multipart.js';

const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';

const LEAVES = ['string', 'integer', 'cents', 'boolean', 'color', 'date', 'bigint', 'id'];

/** A type, as a leaf's name, `{ list }` or `{ fields }`. A field's name starts with `maybe` if it is optional. */
function types(depth) {
  const leaf = fc.constantFrom(...LEAVES);
  if (depth === 0) return leaf;
  return fc.oneof(leaf, fc.record({ list: types(depth - 1) }), objects(depth - 1));
}

function objects(depth) {
  return fc.record({ fields: fc.record({ one: types(depth), maybe: types(depth) }) });
}

/** `library` has a schema for each leaf and for `file`, and the functions `list`, `object` and `optional`. */
function schemaOf(type, library) {
  if (typeof type === 'string') return library[type];
  if (type.list) return library.list(schemaOf(type.list, library));
  const { one, maybe } = type.fields;
  return library.object({ one: schemaOf(one, library), maybe: library.optional(schemaOf(maybe, library)) });
}

const uploads = fc.record({ fields: fc.record({ one: fc.constantFrom('file', { list: 'file' }), maybe: types(1) }) });

const routes = fc.oneof(
  fc.record({ place: fc.constantFrom('query', 'headers', 'cookies', 'params', JSON_TYPE, FORM), type: objects(2) }),
  fc.record({ place: fc.constant(MULTIPART), type: fc.oneof(objects(2), uploads) }),
);

const isObject = (value) => typeof value === 'object' && !Array.isArray(value) && !(value instanceof Blob);

/** Values that a published schema allows. Lists are never empty, since most styles cannot write that. */
function valuesOf(schema, document) {
  const inner = (child) => valuesOf(child, document);
  if (schema.$ref) return inner(document.components.schemas[schema.$ref.split('/').at(-1)]);
  if (schema.enum || 'const' in schema) return fc.constantFrom(...(schema.enum ?? [schema.const]));
  if (schema.anyOf ?? schema.oneOf) return fc.oneof(...(schema.anyOf ?? schema.oneOf).map(inner));
  if (schema.format === 'date-time')
    return fc.integer({ min: 0, max: 4e12 }).map((time) => new Date(time).toISOString());
  if (schema.format === 'uuid') return fc.uuid({ version: 4 });
  if (schema.format === 'binary') return fc.uint8Array({ minLength: 1 }).map((bytes) => new Blob([bytes]));
  if (schema.multipleOf) return fc.integer().map((count) => count / Math.round(1 / schema.multipleOf));
  if (schema.type === 'string') return fc.stringMatching(/^(true|\d{1,3}|[a-z]{1,5})$/);
  if (schema.type === 'integer') return fc.maxSafeInteger();
  if (schema.type === 'boolean') return fc.boolean();
  if (schema.type === 'array') return fc.array(inner(schema.items), { minLength: 1, maxLength: 3 });
  if (schema.type !== 'object') throw new Error(`The spec does not say what to send: ${JSON.stringify(schema)}`);
  const fields = Object.entries(schema.properties).map(([name, child]) => [name, inner(child)]);
  return fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [], noNullPrototype: true });
}

function deepPairs(name, value) {
  if (typeof value !== 'object') return [[name, value]];
  return Object.entries(value).flatMap(([key, member]) => deepPairs(`${name}[${key}]`, member));
}

/** A parameter's names and texts, by its published style. */
function pairsOf(
  { name, in: place, content, style = /query|cookie/.test(place) ? 'form' : 'simple', explode = style === 'form' },
  value,
) {
  if (content) return [[name, JSON.stringify(value)]];
  if (style === 'deepObject') return deepPairs(name, value);
  if (typeof value !== 'object') return [[name, value]];
  const members = isObject(value) ? Object.entries(value) : value.map((item) => [name, item]);
  if (style === 'form' && explode) return members;
  return [[name, (isObject(value) ? members.map((member) => member.join(explode ? '=' : ',')) : value).join(',')]];
}

/** Each item of a list is a field of its own, and what is not a plain value is JSON. */
function formPairs(value) {
  const write = (item) => (typeof item === 'object' && !(item instanceof Blob) ? JSON.stringify(item) : item);
  return Object.entries(value).flatMap(([name, field]) => [field].flat().map((item) => [name, write(item)]));
}

async function requestFor(place, operation, value) {
  if (place === JSON_TYPE) return ['', { json: value }];
  if (place === MULTIPART) return ['', await multipart(...formPairs(value))];
  if (place === FORM)
    return ['', { body: String(new URLSearchParams(formPairs(value))), headers: { 'content-type': FORM } }];
  const pairs = operation.parameters.flatMap((each) => (each.name in value ? pairsOf(each, value[each.name]) : []));
  if (place === 'query') return [`?${new URLSearchParams(pairs)}`];
  if (place === 'params') return [pairs.map(([, text]) => `/${encodeURIComponent(text)}`).join('')];
  const cookie = pairs.map(([name, text]) => `${name}=${encodeURIComponent(text)}`).join('; ');
  return [
    '',
    { headers: place === 'cookies' ? { cookie } : Object.fromEntries(pairs.map(([name, text]) => [name, `${text}`])) },
  ];
}

const PART_OF_CONTEXT = { query: 'queryParameters', headers: 'headers', cookies: 'cookies', params: 'pathParameters' };

/** The route answers with what it was handed, under the same schema, unless that holds a file. */
export async function checkPublishedRequests(library, numRuns) {
  const property = fc.asyncProperty(routes, fc.nat(), async ({ place, type }, seed) => {
    const schema = schemaOf(type, library);
    const isEchoed = !JSON.stringify(type).includes('file');
    const { app, open, call } = testApp({ validateResponses: true });
    const request = place in PART_OF_CONTEXT ? { [place]: schema } : { body: { content: { [place]: schema } } };
    const path = place === 'params' ? '/a/{one}/{maybe}' : '/a';
    open(`POST ${path}`, { ...request, ...(isEchoed && { responses: { 200: schema } }) }, (ctx) => {
      const { one, maybe } = ctx[PART_OF_CONTEXT[place] ?? 'body'];
      return isEchoed ? { one, maybe } : {};
    });

    const document = await generateSpec(app);
    const operation = document.paths[path].post;
    const parameters = operation.parameters ?? [];
    const published = operation.requestBody?.content[place].schema ?? {
      type: 'object',
      properties: Object.fromEntries(
        parameters.map(({ name, schema, content }) => [name, schema ?? content[JSON_TYPE].schema]),
      ),
      required: parameters.filter(({ required }) => required).map(({ name }) => name),
    };
    const answerSchema = isEchoed && operation.responses[200].content[JSON_TYPE].schema;
    const ajv = new Ajv2020({
      strict: false,
      formats: fullFormats,
      multipleOfPrecision: 4,
      validateSchema: false,
      meta: false,
    });
    const matches = ajv.compile({ ...answerSchema, components: document.components });

    for (const value of fc.sample(valuesOf(published, document), { seed, numRuns: 4 })) {
      const [rest, options] = await requestFor(place, operation, value);
      const { status, text, json } = await call(`POST /a${rest}`, options);
      expect(status, `${rest} ${JSON.stringify(value)} got ${text}`).toBe(200);
      if (isEchoed) expect([json, matches(json)]).toEqual([value, true]);
    }
  });
  await fc.assert(property, { seed: 14, numRuns, endOnFailure: true });
}
