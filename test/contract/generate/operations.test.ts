import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { describeApi, generateSpec } from '../../../src/contract/index.js';
import { ConflictError } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

const answer = () => ({});
const text = { type: 'string' };
const object = (properties, required = []) => ({ type: 'object', properties, required });

/** The operation of an app's only route. */
async function operationOf(line, schemas = {}, declare = (_route, _app) => {}) {
  const { app, routes } = testApp();
  declare(routes.map(...line.split(' '), schemas, answer), app);
  const { paths } = await generateSpec(app);
  return Object.values(Object.values(paths)[0])[0];
}

describe('names', () => {
  test.each([
    ['GET /v1/items', 'getV1Items', 'Get items', ['items']],
    [
      'DELETE /api/v2/line-items/{item-id}',
      'deleteApiV2LineItemsByItemId',
      'Delete line items by item id',
      ['line-items'],
    ],
    ['POST /v1/items:batch', 'postV1ItemsBatch', 'Post items batch', ['items']],
    ['GET /', 'getRoot', 'Get root', undefined],
  ])('%s gets an id, a summary and a tag from its path', async (line, operationId, summary, tags) => {
    const operation = await operationOf(line);
    expect([operation.operationId, operation.summary, operation.tags]).toEqual([operationId, summary, tags]);
  });

  test('what a route declares replaces the defaults', async () => {
    const operation = await operationOf('GET /v1/items', {}, (route) =>
      route.withName('listItems').withTags('Stock').withDescription('All of them.').deprecated(),
    );
    expect(operation).toMatchObject({
      operationId: 'listItems',
      summary: 'List items',
      tags: ['Stock'],
      description: 'All of them.',
      deprecated: true,
    });
  });

  test('made-up ids are numbered, and leave a chosen name to its route', async () => {
    const { app, routes } = testApp();
    routes.mapGet('/a-b', answer);
    routes.mapGet('/a/b', answer);
    routes.mapGet('/c', answer).withName('getAB');
    const ids = Object.values((await generateSpec(app)).paths).map(({ get }) => get.operationId);
    expect(ids).toEqual(['getAB2', 'getAB3', 'getAB']);
  });

  test('two routes of one name are refused', async () => {
    const { app, routes } = testApp();
    for (const path of ['/a', '/b']) routes.mapGet(path, answer).withName('same');
    await expect(generateSpec(app)).rejects.toThrow('GET /a and GET /b are both named "same"');
  });
});

describe('paths and parameters', () => {
  test('a greedy parameter becomes a plain one that says so', async () => {
    const { app, routes } = testApp();
    routes.mapGet('/files/{path+}', answer);
    const { paths } = await generateSpec(app);
    expect(paths['/files/{path}'].get.parameters).toMatchObject([{ name: 'path', required: true, 'x-greedy': true }]);
  });

  test('a greedy route keeps its plus where it would hide a plain one', async () => {
    const { app, routes } = testApp();
    routes.mapGet('/files/{path+}', answer);
    routes.mapGet('/files/{name}', answer);
    expect(Object.keys((await generateSpec(app)).paths)).toEqual(['/files/{path+}', '/files/{name}']);
  });

  test('routes that differ only in a parameter name share a path, and keep their schemas', async () => {
    const { app, routes } = testApp();
    routes.mapGet('/items/{id}', answer);
    routes.mapDelete('/items/{key}', { params: object({ key: { type: 'integer' } }) }, answer);
    const { paths } = await generateSpec(app);
    expect(Object.keys(paths)).toEqual(['/items/{id}']);
    expect(paths['/items/{id}'].delete.parameters).toEqual([
      { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
    ]);
  });

  test('a parameter is required unless it has a default, and takes over its description', async () => {
    const query = object({ q: { ...text, description: 'Words' }, limit: { type: 'integer', default: 5 } }, [
      'q',
      'limit',
    ]);
    const { parameters } = await operationOf('GET /a', {
      query,
      headers: z.object({ 'X-Key': z.string().optional() }),
    });
    expect(parameters).toEqual([
      { name: 'q', in: 'query', description: 'Words', required: true, schema: text },
      { name: 'limit', in: 'query', schema: { type: 'integer', default: 5 } },
      { name: 'X-Key', in: 'header', schema: text },
    ]);
  });

  test('parameters are found through references and combinations', async () => {
    const choice = {
      anyOf: [object({ kind: { const: 'a' }, a: text }, ['kind', 'a']), object({ kind: { const: 'b' } }, ['kind'])],
    };
    const query = { allOf: [{ $ref: '#/$defs/Paging' }, choice], $defs: { Paging: object({ page: text }, ['page']) } };
    const { parameters } = await operationOf('GET /a', { query });
    expect(parameters.map(({ name, required }) => [name, required])).toEqual([
      ['page', true],
      ['kind', true],
      ['a', undefined],
    ]);
    expect(parameters[1].schema).toEqual({ anyOf: [{ const: 'a' }, { const: 'b' }] });
  });

  test.each([
    [',', 'form'],
    [' ', 'spaceDelimited'],
    ['|', 'pipeDelimited'],
  ])('the separator "%s" is the style %s', async (separator, style) => {
    const { parameters } = await operationOf('GET /a', {
      query: object({ ids: { type: 'array', 'x-separator': separator } }),
    });
    expect(parameters).toEqual([{ name: 'ids', in: 'query', style, explode: false, schema: { type: 'array' } }]);
  });
});

describe('responses', () => {
  test.each([
    ['an object', object({}), {}, undefined],
    ['a string', text, 'hi', undefined],
    ['a Zod enum', z.enum(['a', 'b']), 'a', undefined],
    ['a string or null', z.string().nullable(), null, undefined],
    ['a string under produces', text, 'a,b', 'text/csv'],
    ['bytes', { type: 'string', format: 'binary' }, Buffer.from('x'), undefined],
    ['declared content', { content: { 'text/html': text } }, '<p>', 'text/csv'],
  ])('%s has the media type that the router sends', async (_, schema, value, produces) => {
    const { app, open, call } = testApp();
    const route = open('GET /a', { responses: { 200: schema } }, () => value);
    if (produces) route.produces(produces);
    const { content } = (await generateSpec(app)).paths['/a'].get.responses[200];
    expect(Object.keys(content)[0]).toBe((await call('GET /a')).headers['content-type'].split(';')[0]);
  });

  test.each([
    ['an anonymous route', 'GET /a', {}, (route) => route.allowAnonymous(), '200 400 500'],
    ['a closed route', 'GET /a', {}, undefined, '200 400 401 500'],
    ['a requirement', 'GET /a', {}, (route) => route.requireRole('r'), '200 400 401 403 500'],
    ['a path parameter', 'GET /a/{id}', {}, undefined, '200 400 401 404 500'],
    ['a body', 'POST /a', { body: text, responses: { 201: null } }, undefined, '201 400 401 415 500'],
    ['a body of any type', 'POST /a', { body: { content: { '*/*': true } } }, undefined, '200 400 401 500'],
    ['a redirect', 'GET /a', { responses: { 302: null } }, undefined, '302 400 401 500'],
  ])('%s has the statuses that can occur', async (_, line, schemas, declare, statuses) => {
    expect(Object.keys((await operationOf(line, schemas, declare)).responses).join(' ')).toBe(statuses);
  });

  test.each(['simple', 'problem'])(
    'the errors that the router sends match the %s format as described',
    async (errors) => {
      const { app, routes, call } = testApp({ errors });
      const responses = { 400: object({ own: text }, ['own']), 409: null };
      const fail = ({ body }) => Promise.reject(body.n === 'taken' ? new ConflictError() : new Error('broken'));
      routes.mapPost('/a', { body: object({ n: text }, ['n']), responses }, fail).requireRole('r');
      const spec = await generateSpec(app);
      const claims = { role: 'r' };
      const requests = {
        400: { claims, json: {} },
        401: {},
        403: { claims: { sub: 'x' } },
        409: { claims, json: { n: 'taken' } },
        415: { claims, body: 'x', headers: { 'content-type': 'text/plain' } },
        500: { claims, json: { n: '' } },
      };
      for (const [status, request] of Object.entries(requests)) {
        const sent = await call('POST /a', request);
        const declared = spec.paths['/a'].post.responses[status];
        const { content } = declared.$ref ? spec.components.responses[declared.$ref.split('/').pop()] : declared;
        const schema = { ...content[sent.headers['content-type']].schema, components: spec.components };
        const validate = new Ajv2020({ strict: false, logger: false }).compile(schema);
        expect([sent.status, validate(sent.json), validate({})]).toEqual([Number(status), true, false]);
      }
    },
  );

  test('an optional body and its media types are kept', async () => {
    const body = { content: { 'text/csv': text }, required: false, description: 'Rows' };
    expect((await operationOf('POST /a', { body })).requestBody).toEqual({
      ...body,
      content: { 'text/csv': { schema: text } },
    });
  });
});

describe('security', () => {
  test('a closed route needs a bearer token, and an anonymous one nothing', async () => {
    const { app, routes, open } = testApp();
    routes.mapGet('/closed', answer);
    open('GET /open', answer);
    const { paths, components } = await generateSpec(app);
    expect([paths['/closed'].get.security, paths['/open'].get.security]).toEqual([[{ RoutewrightBearer: [] }], []]);
    expect(components.securitySchemes).toEqual({
      RoutewrightBearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
    });
  });

  test('scopes become alternatives, and roles are stated beside them', async () => {
    const operation = await operationOf('GET /a', {}, (route, { auth }) => {
      auth.addPolicy('staff', (policy) => policy.requireRole('a`b', 'c').requireClaim('scope', 'read', 'admin'));
      route.requireAuthorization('staff').requireClaim('scp', 'items');
    });
    expect(operation.security).toEqual([
      { RoutewrightBearer: ['items', 'read'] },
      { RoutewrightBearer: ['items', 'admin'] },
    ]);
    expect(operation.description).toBe(
      'Requires role `` a`b `` or `c`, and scope `read` or `admin`, and scope `items`.',
    );
    expect(operation['x-authorization']).toEqual({
      policies: ['staff'],
      requires: [
        { role: ['a`b', 'c'] },
        { claim: 'scope', values: ['read', 'admin'] },
        { claim: 'scp', values: ['items'] },
      ],
    });
  });

  test('the schemes can be replaced, but not removed', async () => {
    const { app, routes } = testApp();
    routes.mapGet('/a', answer);
    const securitySchemes = { oidc: { type: 'openIdConnect', openIdConnectUrl: '/o' }, tls: { type: 'mutualTLS' } };
    const { paths, components } = await generateSpec(app, { securitySchemes });
    expect([paths['/a'].get.security, components.securitySchemes]).toEqual([
      [{ oidc: [] }, { tls: [] }],
      securitySchemes,
    ]);
    await expect(generateSpec(app, { securitySchemes: {} })).rejects.toThrow('would read as public');
  });
});

describe('the document', () => {
  test('hidden routes and the health endpoints are left out unless asked for', async () => {
    const { app, routes } = testApp();
    routes.mapGroup('/internal').hidden().mapGet('/a', answer);
    expect((await generateSpec(app)).paths).toEqual({});
    expect(Object.keys((await generateSpec(app, { includeHidden: true })).paths)).toEqual([
      '/internal/a',
      '/health',
      '/healthz',
    ]);
  });

  test('the base path ends every server URL, once', async () => {
    const { app } = testApp({ basePath: 'shop' });
    expect((await generateSpec(app)).servers).toEqual([{ url: '/shop' }]);
    const servers = ['https://a.example/', 'https://b.example/shop', 'https://shop'].map((url) => ({ url }));
    expect((await generateSpec(app, { servers })).servers.map(({ url }) => url)).toEqual([
      'https://a.example/shop',
      'https://b.example/shop',
      'https://shop/shop',
    ]);
  });

  test("options are laid over describeApi's, and a misspelt one is refused", async () => {
    const { app } = testApp();
    describeApi(app, { info: { version: '2.0.0', description: 'D' } });
    expect((await generateSpec(app, { info: { version: '3.0.0', title: undefined } })).info).toEqual({
      title: 'test',
      version: '3.0.0',
      description: 'D',
    });
    expect(() => describeApi(app, { title: 'T' })).toThrow('unknown option "title"');
  });
});
