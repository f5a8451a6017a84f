import { describe, expect, test } from 'vitest';
import { diffSpecs } from '../../../src/lint/diff/diff-specs.js';
import { loadAndMerge } from '../../../src/spec/merge/merged-spec.js';

async function diff(oldText: string, newText: string) {
  const load = (name, text) => () =>
    loadAndMerge([{ name, content: /^openapi/.test(text) ? text : `openapi: 3.1.0\n${text}` }]);
  return (await diffSpecs({ before: load('old.yaml', oldText), after: load('new.yaml', newText) })).findings;
}

/** The kinds of change, with '?' after one that only may break. */
const kinds = async (oldText: string, newText: string) =>
  (await diff(oldText, newText)).map(({ rule, severity }) => rule + (severity === 'warn' ? '?' : '')).join(' ');

const ref = (name: string) => `{ $ref: '#/components/schemas/${name}' }`;
const content = (schema: string) => `content: { application/json: { schema: ${schema} } }`;
const operation = (text: string) => `paths: { /a: { post: { ${text} } } }\n`;
const COMPONENTS = `components:
  schemas:
    Id: { properties: { id: { type: string } }, required: [id] }
    Cat: { properties: { kind: { const: cat } }, required: [kind] }
    Dog: { properties: { kind: { const: dog } }, required: [kind] }`;

describe('a schema', () => {
  const object = (fields: string, rest = '') => `{ type: object, properties: { ${fields} }, ${rest} }`;
  const pets = (name: string, mapping: string) =>
    object('', `discriminator: { propertyName: ${name}, mapping: { ${mapping} } }`);
  // biome-ignore format: a table
  const changes = [
    // What changes; the old schema; the new one; the verdict in a request; the verdict in a response.
    ['loses a field', object('a: {}'), object(''), 'input-removed?', 'output-removed'],
    ['loses a field and refuses others', object('a: {}', 'additionalProperties: false'), object('', 'additionalProperties: false'), 'input-removed', 'output-removed'],
    ['gains an optional field', object(''), object('a: {}'), '', ''],
    ['gains a required field', object(''), object('a: {}', 'required: [a]'), 'input-required', ''],
    ['stops requiring a field', object('a: {}', 'required: [a]'), object('a: {}'), '', 'output-optional'],
    ['gains a required read-only field', object(''), object('a: { readOnly: true }', 'required: [a]'), '', ''],
    ['loses a write-only field', object('a: { writeOnly: true }'), object(''), 'input-removed?', ''],
    ['makes a field write-only', object('a: {}'), object('a: { writeOnly: true }'), '', 'output-removed'],
    ['is closed', object(''), object('', 'additionalProperties: false'), 'constraint-changed', ''],
    ['loses a value', '{ enum: [a, b] }', '{ enum: [a] }', 'enum-changed', ''],
    ['gains a value', '{ enum: [a] }', '{ enum: [a, b] }', '', 'enum-changed'],
    ['gains a list of values', '{ type: string }', '{ type: string, enum: [a] }', 'enum-changed', ''],
    ['lists its values another way', '{ type: string, enum: [a, b] }', '{ oneOf: [{ const: b }, { const: a }] }', '', ''],
    ['trades a bound for values within it', '{ type: integer, maximum: 5 }', '{ type: integer, enum: [1, 2] }', 'enum-changed', ''],
    ['changes type', '{ type: string }', '{ type: integer }', 'type-changed', 'type-changed'],
    ['widens to any number', '{ type: integer }', '{ type: number }', '', 'type-changed'],
    ['allows null', '{ type: string }', "{ type: [string, 'null'] }", '', 'type-changed'],
    ['allows null another way', "{ type: [string, 'null'] }", "{ anyOf: [{ type: 'null' }, { type: string }] }", '', ''],
    ['tightens a length', '{ type: string, maxLength: 9 }', '{ type: string, maxLength: 5 }', 'constraint-changed', ''],
    ['tightens a length with no type', '{ maxLength: 9 }', '{ maxLength: 5 }', 'constraint-changed', ''],
    ['drops a bound', '{ type: number, minimum: 0 }', '{ type: number }', '', 'constraint-changed'],
    ['excludes its bound', '{ type: number, minimum: 0 }', '{ type: number, exclusiveMinimum: 0 }', 'constraint-changed', ''],
    ['says a bound another way', '{ type: integer, minimum: 0, exclusiveMinimum: true }', '{ type: integer, minimum: 1 }', '', ''],
    ['changes its pattern', '{ type: string, pattern: a }', '{ type: string, pattern: b }', 'constraint-changed', 'constraint-changed'],
    ['widens its format', '{ type: integer, format: int32 }', '{ type: integer, format: int64 }', '', 'constraint-changed'],
    ['changes its items', '{ items: { enum: [1, 2] } }', '{ type: array, items: { enum: [1] } }', 'enum-changed', ''],
    ['changes its map values', '{ additionalProperties: { type: integer } }', '{ additionalProperties: { type: number } }', '', 'type-changed'],
    ['moves fields into allOf', object('id: { type: string }, b: {}', 'required: [id]'), `{ allOf: [${ref('Id')}, { properties: { b: {} } }] }`, '', ''],
    ['drops a base', `{ allOf: [${ref('Id')}, ${object('')}] }`, object(''), 'input-removed?', 'output-removed'],
    ['reorders alternatives', `{ oneOf: [${ref('Cat')}, ${ref('Dog')}] }`, `{ oneOf: [${ref('Dog')}, ${ref('Cat')}] }`, '', ''],
    ['loses an alternative', `{ oneOf: [${ref('Cat')}, ${ref('Dog')}] }`, `{ oneOf: [${ref('Cat')}] }`, 'type-changed', ''],
    ['gains an alternative', ref('Cat'), `{ oneOf: [${ref('Dog')}, ${ref('Cat')}] }`, '', 'type-changed'],
    ['is told apart by another field', pets('kind', 'a: Cat'), pets('sort', 'a: Cat'), 'type-changed', 'type-changed'],
    ['loses a subtype', pets('kind', 'a: Cat, b: Dog'), pets('kind', 'a: Cat'), 'enum-changed', ''],
    ['has a subtype that changes', pets('kind', 'a: Cat'), pets('kind', 'a: Dog'), 'enum-changed', 'enum-changed'],
    ['changes only its prose', '{ type: string, description: a }', '{ type: string, description: b, example: c }', '', ''],
  ];

  test.each(changes)('that %s is judged by who sends it', async (_, before, after, inRequest, inResponse) => {
    const request = (schema) => operation(`requestBody: { ${content(schema)} }`) + COMPONENTS;
    const response = (schema) => operation(`responses: { 200: { ${content(schema)} } }`) + COMPONENTS;
    const webhook = (schema) => request(schema).replace('paths:', 'webhooks:');
    const callback = (schema) =>
      operation(`callbacks: { c: { url: { post: { requestBody: { ${content(schema)} } } } } }`) + COMPONENTS;
    const verdicts = await Promise.all(
      [request, response, webhook, callback].map((spec) => kinds(spec(before), spec(after))),
    );
    expect(verdicts).toEqual([inRequest, inResponse, inResponse, inResponse]);
  });

  test('that is recursive, shared and renamed gives its change once, where the field was', async () => {
    const spec = (name, field) => `paths:
  /a: { get: { responses: { 200: { ${content(ref(name))} } } } }
  /b: { get: { responses: { 200: { ${content(`{ items: ${ref(name)} }`)} } } } }
components:
  schemas:
    ${name}:
      properties:
        next: ${ref(name)}
        owner: { properties: { ${field}: {} } }`;
    expect(await diff(spec('Node', 'email'), spec('Link', 'mail'))).toMatchObject([
      { file: 'old.yaml', line: 10, column: 32, message: '"owner.email" in the 200 response of GET /a was removed.' },
    ]);
  });
});

describe('an operation', () => {
  const query = (fields: string) => `parameters: [{ name: q, in: query, ${fields} }]`;
  // biome-ignore format: a table
  test.each([
    ['gains a required parameter', '', query('required: true'), 'input-required'],
    ['gains an optional parameter', '', query(''), ''],
    ['loses a parameter', query(''), '', 'input-removed?'],
    ['narrows a parameter', query('schema: { enum: [a, b] }'), query('schema: { enum: [a] }'), 'enum-changed'],
    ['writes a list another way', query('schema: { type: array }'), query('explode: false, schema: { type: array }'), 'serialization-changed'],
    ['spells out a default style', query(''), query('style: form, explode: true'), ''],
    ['recases a header', 'parameters: [{ name: ETag, in: header, required: true }]', 'parameters: [{ name: etag, in: header, required: true }]', ''],
    ['requires its body', 'requestBody: {}', 'requestBody: { required: true }', 'input-required'],
    ['drops a media type', 'requestBody: { content: { a/b: {}, a/c: {} } }', 'requestBody: { content: { a/b: {} } }', 'media-type-removed'],
    ['widens a media type', 'requestBody: { content: { a/b: {} } }', 'requestBody: { content: { a/*: {} } }', ''],
    ['changes its status', 'responses: { 200: {} }', 'responses: { 201: {}, default: {} }', 'response-removed'],
    ['drops an error', 'responses: { 200: {}, 404: {} }', 'responses: { 200: {} }', ''],
    ['drops a response header', 'responses: { 200: { headers: { ETag: {} } } }', 'responses: { 2XX: {} }', 'output-removed'],
    ['changes its id', 'operationId: a', 'operationId: b', 'operation-id-changed?'],
    ['moves to another host', 'servers: [{ url: "https://a.test/v1" }]', 'servers: [{ url: "https://b.test/v1/" }]', 'server-removed?'],
    ['moves to another base path', 'servers: [{ url: /v1 }]', 'servers: [{ url: /v2 }]', 'server-removed'],
    ['stops being public', 'security: []', 'security: [{ a: [] }]', 'security-tightened'],
    ['stops being optionally public', 'security: [{ a: [] }, {}]', 'security: [{ a: [] }]', 'security-tightened'],
    ['needs another scope', 'security: [{ a: [read] }]', 'security: [{ a: [read, write] }]', 'security-tightened'],
    ['needs a second scheme', 'security: [{ a: [] }]', 'security: [{ a: [], b: [] }]', 'security-tightened'],
    ['accepts more credentials', 'security: [{ a: [read, write] }]', 'security: [{ b: [] }, { a: [read] }]', ''],
    ['becomes public', 'security: [{ a: [] }]', 'security: []', ''],
  ])('that %s is judged rightly', async (_, before, after, verdict) => {
    expect(await kinds(operation(before), operation(after))).toBe(verdict);
  });

  test('that is gone is reported in the old spec, though a path like it is new', async () => {
    expect(await diff('paths: { /users: { get: {} } }', 'paths: { /user: { get: {} } }')).toMatchObject([
      {
        rule: 'operation-removed',
        file: 'old.yaml',
        pointer: '/paths/~1users/get',
        message: 'GET /users was removed.',
      },
    ]);
  });

  test('whose path parameters are renamed is the same, and they are compared by position', async () => {
    const spec = (a, b, type) =>
      `paths: { "/{${a}}/{${b}}": { get: {}, parameters: [{ name: ${b}, in: path, schema: { type: ${type} } }, { name: ${a}, in: path }] } }`;
    expect(await kinds(spec('a', 'b', 'string'), spec('b', 'a', 'string'))).toBe('');
    expect(await kinds(spec('a', 'b', 'string'), spec('x', 'y', 'integer'))).toBe('type-changed');
  });

  test('tells a scheme that gave up its name from a second one that only looks the same', async () => {
    const spec = (used, schemes) =>
      `${operation(`security: [{ ${used}: [] }]`)}components: { securitySchemes: { ${schemes} } }`;
    const bearer = '{ type: http, scheme: bearer }';
    expect(await kinds(spec('a', `a: ${bearer}`), spec('b', `a: { type: apiKey }, b: ${bearer}`))).toBe('');
    expect(await kinds(spec('a', `a: ${bearer}`), spec('b', `a: ${bearer}, b: ${bearer}`))).toBe('security-tightened');
  });

  test('keeps its security when that moves to the root or is renamed, but not when the scheme changes', async () => {
    const scheme = (name, header) =>
      `components: { securitySchemes: { ${name}: { type: apiKey, in: header, name: ${header} } } }`;
    const before = operation('security: [{ a: [] }]') + scheme('a', 'Key');
    expect(await kinds(before, `security: [{ b: [] }]\n${operation('')}${scheme('b', 'key')}`)).toBe('');
    expect(await diff(before, before.replace('Key', 'Token'))).toMatchObject([
      { pointer: '/components/securitySchemes/a' },
    ]);
  });
});
