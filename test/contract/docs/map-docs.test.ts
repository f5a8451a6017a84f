import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { withInertHtml } from '../../../src/contract/docs/inert-markdown.js';
import { createSpecProvider, generateSpec, mapDocs } from '../../../src/contract/index.js';
import { eventFor, invoke, testApp } from '../../support/gateway.js';

const PATHS = ['/docs', '/docs/', '/docs/redoc', '/docs/scalar', '/docs/openapi.json', '/docs/openapi.yaml'];
const written = { openapi: '3.1.0', info: { title: 'Written', version: '1' }, paths: {} };
const folder = mkdtempSync(join(tmpdir(), 'docs-'));
afterAll(() => rmSync(folder, { recursive: true }));

function openDocs(options = {}, appOptions = {}) {
  const made = testApp(appOptions);
  mapDocs(made.app, options).allowAnonymous();
  made.routes.mapGet('/v1/items', () => []);
  return made;
}

const specIn = (page) => JSON.parse(/<script id="spec"[^>]*>(.*?)<\/script>/s.exec(page)[1]);

describe('access', () => {
  test.each(PATHS)('%s is closed until it is opened', async (path) => {
    const { app, call } = testApp();
    const docs = mapDocs(app);
    const status = async (claims) => (await call(`GET ${path}`, { claims })).status;
    expect([await status(undefined), await status({ sub: 'a' })]).toEqual([401, 200]);
    docs.requireRole('staff');
    expect([await status({ sub: 'a' }), await status({ role: 'staff' })]).toEqual([403, 200]);
  });

  test('the path and the pages can be chosen', async () => {
    const { call } = openDocs({ path: '/v1/reference', pages: ['scalar'] });
    expect((await call('GET /v1/reference')).text).toContain('Scalar.createApiReference');
    expect([(await call('GET /v1/reference/redoc')).status, (await call('GET /docs')).status]).toEqual([404, 404]);
  });

  test.each([
    [{ route: '/x' }, 'unknown option "route"'],
    [{ pages: ['swagger'] }, 'there is no page "swagger"'],
    [{ spec: 'openapi.yaml' }, 'spec must be an OpenAPI document'],
  ])('%j fails at start-up', (options, message) => {
    expect(() => openDocs(options)).toThrow(message);
  });
});

describe('the spec', () => {
  test('JSON, YAML and the pages all hold the generated spec, without the docs routes', async () => {
    const { app, call } = openDocs();
    const spec = await generateSpec(app);
    const [json, yaml, page] = await Promise.all(
      ['/openapi.json', '/openapi.yaml', ''].map((path) => call(`GET /docs${path}`)),
    );
    expect([json.json, parse(yaml.text), specIn(page.text)]).toEqual([spec, spec, spec]);
    expect(Object.keys(spec.paths)).toEqual(['/v1/items']);
    expect([json, yaml, page].map(({ headers }) => headers['content-type'].split(';')[0])).toEqual([
      'application/json',
      'application/yaml',
      'text/html',
    ]);
  });

  test('a document is served as given, and a provider keeps its big integers', async () => {
    expect((await openDocs({ spec: written }).call('GET /docs/openapi.json')).json).toEqual(written);
    const spec = createSpecProvider([
      { name: 'a.yaml', content: 'openapi: 3.1.0\npaths: {}\nx-big: 12345678901234567891' },
    ]);
    expect((await openDocs({ spec }).call('GET /docs/openapi.json')).text).toContain('12345678901234567891');
  });

  test('a known ETag gets 304, however it is listed', async () => {
    const { call } = openDocs();
    const { etag } = (await call('GET /docs/openapi.json')).headers;
    const ask = (tag, path = 'openapi.json') => call(`GET /docs/${path}`, { headers: { 'If-None-Match': tag } });
    for (const tag of [etag, `"x", W/${etag}`, '*']) {
      expect(await ask(tag)).toMatchObject({
        status: 304,
        text: '',
        headers: { etag, 'cache-control': 'private, no-cache' },
      });
    }
    expect([(await ask('"x"')).status, (await ask(etag, 'openapi.yaml')).status]).toEqual([200, 200]);
  });

  test.each([
    ['a stage', {}, undefined, '/docs', ['/live']],
    ['a stage and a base path', { basePath: '/shop' }, undefined, '/shop/docs', ['/live/shop']],
    ['a stage, with the base path left out', { basePath: '/shop' }, undefined, '/docs', ['/live']],
    [
      'a stage, with written servers',
      {},
      ['/v1', '/live/v2', 'https://a.example'],
      '/docs',
      ['/live/v1', '/live/v2', 'https://a.example'],
    ],
  ])('the servers are right behind %s', async (_, appOptions, urls, path, expected) => {
    const { app } = openDocs({ spec: urls && { ...written, servers: urls.map((url) => ({ url })) } }, appOptions);
    const get = (rest) => invoke(app, eventFor(`GET ${path}${rest}`, { source: 'rest' }));
    for (const { servers } of [(await get('/openapi.json')).json, specIn((await get('/')).text)]) {
      expect(servers.map(({ url }) => url)).toEqual(expected);
    }
  });
});

describe('the pages', () => {
  test.each(['redoc', 'scalar'])('%s comes from one pinned version with an integrity hash', async (page) => {
    const { text } = await openDocs().call(`GET /docs/${page}`);
    expect(text.match(/<script src.*?>/g)).toEqual([
      expect.stringMatching(/^<script src="https:\S+@\d+\.\d+\.\d+\/\S+" integrity="sha384-\S{64}" crossorigin/),
    ]);
  });

  test('a local script is put in the page, under its hash, and a missing one is tried again', async () => {
    const redoc = join(folder, 'redoc.js');
    const { call } = openDocs({ scripts: { redoc } });
    expect((await call('GET /docs')).status).toBe(500);
    writeFileSync(redoc, 'var a = "</script><!--";\r\n');
    const { text } = await call('GET /docs');
    const script = 'var a = "\\x3c/script>\\x3c!--";\n';
    expect(text).toContain(`<script>${script}</script>`);
    expect(text).toContain(`script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`);
    expect(text).not.toContain('https://');
  });

  test('a title cannot leave its place', async () => {
    const title = '</title></script><script>alert(1)</script>';
    const { text } = await openDocs({ spec: { ...written, info: { title } } }).call('GET /docs');
    expect(text).not.toContain('<script>alert');
    expect(specIn(text).info.title).toBe(title);
  });

  test.each([
    ['<b>bold</b> and **bold**', '&lt;b>bold&lt;/b> and **bold**'],
    ['`List<T>` <i>', '`List<T>` &lt;i>'],
    ['```xml\n<a/>\n```\n<b>', '```xml\n<a/>\n```\n&lt;b>'],
    ['`open\n\n<b> `', '`open\n\n&lt;b> `'],
    ['<https://example.com>', '<https://example.com>'],
  ])('HTML in the description %j stays text', (description, expected) => {
    expect(withInertHtml({ description })).toEqual({ description: expected });
  });

  test('examples are not descriptions, and a property named default is not an example', () => {
    const data = { description: '<a>' };
    expect(withInertHtml({ example: data, examples: [data], properties: { default: data } })).toEqual({
      example: data,
      examples: [data],
      properties: { default: { description: '&lt;a>' } },
    });
  });

  test('an answer is compressed only where it would not fit otherwise', async () => {
    const spec = { ...written, 'x-padding': 'word '.repeat(300_000) };
    const { call } = openDocs({ spec });
    const get = (source, accepted) =>
      call('GET /docs/openapi.json', { source, headers: { 'accept-encoding': accepted } });
    const { bytes, headers } = await get('alb', 'br, gzip');
    expect(JSON.parse(gunzipSync(bytes).toString())).toEqual(spec);
    expect(headers).toMatchObject({ 'content-encoding': 'gzip', vary: 'Accept-Encoding' });
    expect((await get('http', 'gzip')).json).toEqual(spec);
    expect((await get('alb', 'gzip;q=0')).status).toBe(500);
  });
});
