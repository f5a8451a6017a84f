import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Type } from '@sinclair/typebox';
import { type } from 'arktype';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { serve } from '../../dist/node.js';
import example from '../../examples/items/app.js';
import { generateSpec } from '../../src/contract/index.js';
import { manualFiles } from '../contract/types/manual-page.js';
import { testApp } from '../support/gateway.js';
import { variedApp } from '../support/varied-app.js';

const here = import.meta.dirname;
const folder = mkdtempSync(join(tmpdir(), 'generated-spec-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Runs a script, and gives what it printed if it fails. */
function failureOf(script, ...args) {
  const env = { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
  const { status, stdout, stderr } = spawnSync(process.execPath, [script, ...args], { env, encoding: 'utf8' });
  return status === 0 ? undefined : `status ${status}\n${stdout}${stderr}`;
}

const tool = (path) => join(here, 'node_modules', path);

function redoclyFaults(document) {
  const [spec, config] = [join(folder, 'spec.json'), join(folder, 'redocly.yaml')];
  writeFileSync(spec, JSON.stringify(document));
  writeFileSync(config, 'rules: { struct: error, no-unresolved-refs: error, operation-operationId-unique: error }');
  return failureOf(tool('@redocly/cli/bin/cli.js'), 'lint', spec, '--config', config);
}

test.each([
  ['the example', () => example],
  ['every kind of route', () => variedApp({ basePath: '/shop' })],
  ['problem details', () => variedApp({ errors: 'problem' })],
])("the spec of %s passes Redocly CLI's struct", async (_, app) => {
  expect(redoclyFaults(await generateSpec(app(), { includeHidden: true }))).toBeUndefined();
});

test('that check fails for a spec that is wrong', async () => {
  expect(redoclyFaults({ ...(await generateSpec(example)), pathz: {} })).toContain('pathz');
});

test('a client typed by openapi-typescript from the generated spec compiles, and calls the running example', async () => {
  const spec = join(folder, 'items.yaml');
  const types = join(here, 'typed-client/items-api.generated.ts');
  onTestFinished(() => rmSync(types, { force: true }));
  expect(failureOf('dist/routewright.js', 'openapi', 'examples/items/app.ts', '--out', spec)).toBeUndefined();
  expect(failureOf(tool('openapi-typescript/bin/cli.js'), spec, '--output', types)).toBeUndefined();
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022'.split(' ');
  expect(failureOf(tool('typescript/bin/tsc'), ...flags, join(here, 'typed-client/client.ts'))).toBeUndefined();

  example.auth.use(({ headers }) => (headers.authorization === 'Bearer editor' ? { role: 'editor' } : undefined));
  const server = await serve(example, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  const { exercise } = await import('./typed-client/client.js');
  expect(await exercise(server.url, 'editor')).toEqual({
    listed: 2,
    renamed: 'Pliers',
    stale: 'Conflict',
    deleted: 204,
    gone: 'Resource not found',
    invalid: ['name'],
  });
});

test("the manual's client compiles against the merged spec, and calls the manual's app", async () => {
  // Here, both this package and openapi-fetch can be found.
  const project = mkdtempSync(join(here, '../../docs.generated.'));
  onTestFinished(() => rmSync(project, { recursive: true }));
  symlinkSync(join(here, 'node_modules'), join(project, 'node_modules'));
  const at = (name) => join(project, name);
  for (const [name, code] of Object.entries(manualFiles())) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), code);
  }
  expect(failureOf('dist/routewright.js', 'types', at('specs'), '--out', at('api.ts'))).toBeUndefined();
  expect(failureOf('dist/openapi-lint.js', 'merge', at('specs'), '--out', at('openapi.yaml'))).toBeUndefined();
  const generate = [at('openapi.yaml'), '--output', at('client-types.ts'), '--read-write-markers'];
  expect(failureOf(tool('openapi-typescript/bin/cli.js'), ...generate)).toBeUndefined();
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --allowImportingTsExtensions'.split(' ');
  expect(failureOf(tool('typescript/bin/tsc'), ...flags, at('client.ts'), at('app.ts'))).toBeUndefined();

  const { default: app } = await import(at('app.ts'));
  app.auth.use(({ headers }) => ({ scope: headers.authorization.slice('Bearer '.length) }));
  const server = await serve(app, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  const { addDealer } = await import(at('client.ts'));
  expect(await addDealer(server.url, 'dealers:write')).toMatch(/^[\da-f-]{36}$/);
});

test("the example runs under Node's own type stripping", () => {
  const script = "await import('./examples/items/dynamodb-store.ts'); await import('./examples/items/app.ts');";
  const { status, stderr } = spawnSync(tool('node/bin/node'), ['--input-type=module', '--eval', script], {
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.each([
  [
    'ArkType',
    type({
      users: type({ name: type('string').narrow(() => true), 'at?': 'Date' })
        .or('null')
        .array(),
    }),
  ],
  [
    'TypeBox 0.34',
    Type.Object({
      users: Type.Array(Type.Recursive((self) => Type.Object({ name: Type.String(), boss: Type.Optional(self) }))),
    }),
  ],
])('stripUndeclared reads the fields of %s', async (_, schema) => {
  const { open, call } = testApp({ stripUndeclared: true, validateResponses: true });
  open('GET /a', { responses: { 200: schema } }, () => ({ users: [{ name: 'a', hash: 'h' }], total: 1 }));
  expect((await call('GET /a')).json).toEqual({ users: [{ name: 'a' }] });
});
