import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as v from 'valibot';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { configuration } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

const Settings = {
  type: 'object',
  required: ['database'],
  properties: {
    database: {
      type: 'object',
      required: ['host', 'password'],
      properties: {
        host: { type: 'string' },
        password: { type: 'string', minLength: 8 },
        poolSize: { type: 'integer', default: 5 },
      },
    },
    origins: { type: 'array', items: { type: 'string' } },
    debugSql: { type: 'boolean' },
  },
};
const Name = { type: 'object', properties: { appName: { type: 'string' } } };

let directory;
const write = (name, content) => writeFileSync(join(directory, name), content);
const setVariables = (variables) => Object.entries(variables).map(([name, value]) => vi.stubEnv(name, value));

beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), 'settings-'));
});
afterEach(() => {
  rmSync(directory, { recursive: true });
  vi.unstubAllEnvs();
});

test('each layer overrides the one before, key by key', async () => {
  const defaults = { database: { host: 'default', password: 'from defaults' }, origins: ['default', 'second'] };
  write('appsettings.json', '{ "database": { "host": "base", "poolSize": 1 }, "origins": ["base"] }');
  write('appsettings.prod.json', '{ "database": { "host": "prod", "poolSize": 2 } }');
  write('appsettings.dev.json', '{ "debugSql": true }');
  setVariables({ ENVIRONMENT: 'prod', DATABASE__POOL_SIZE: '3' });
  const settings = configuration(Settings, { directory, defaults });
  expect(await testApp({ configuration: settings }).run(({ get }) => get(settings))).toEqual({
    database: { host: 'prod', password: 'from defaults', poolSize: 3 },
    origins: ['base'],
  });
  expect(defaults.database).toEqual({ host: 'default', password: 'from defaults' });
});

test.each([
  ['JSON Schema', Settings],
  [
    'Zod',
    z.object({
      database: z.object({ host: z.string(), password: z.string(), poolSize: z.int() }),
      origins: z.array(z.string()),
      debugSql: z.boolean(),
    }),
  ],
  [
    'Valibot',
    v.object({
      database: v.object({ host: v.string(), password: v.string(), poolSize: v.number() }),
      origins: v.array(v.string()),
      debugSql: v.boolean(),
    }),
  ],
])('variables bind to the keys and types of %s', async (_, schema) => {
  setVariables({
    DATABASE__HOST: 'db',
    Database__Password: '00123456',
    DATABASE__POOLSIZE: '9',
    ORIGINS: 'a, b',
    DEBUG_SQL: 'False',
  });
  expect(await configuration(schema, { directory }).load()).toEqual({
    database: { host: 'db', password: '00123456', poolSize: 9 },
    origins: ['a', 'b'],
    debugSql: false,
  });
});

test('a prefix keeps other variables out, and arrays can be given by index or as JSON', async () => {
  const schema = {
    type: 'object',
    properties: { path: { type: 'string' }, a: Settings.properties.origins, b: Settings.properties.origins },
  };
  setVariables({ APP_A__0: 'x,y', APP_A__1: 'z', APP_B: '["x,y"]' });
  expect(await configuration(schema, { directory, prefix: 'APP_' }).load()).toEqual({ a: ['x,y', 'z'], b: ['x,y'] });
});

test('start-up fails listing every bad key and no value', async () => {
  setVariables({ DATABASE__PASSWORD: 'hunter2', DEBUG_SQL: 'hunter2' });
  const { call } = testApp({ configuration: configuration(Settings, { directory }) });
  const { message } = await call('GET /health').catch((error) => error);
  expect(message.split('\n').map((line) => line.split(':')[0].trim())).toEqual([
    'The configuration is not valid',
    'database.host',
    'database.password',
    'debugSql',
  ]);
  expect(message).not.toMatch(/hunter2/);
});

test('a missing section is reported by the keys that it lacks', async () => {
  await expect(configuration(Settings, { directory }).load()).rejects.toThrow(/database.host.*\n.*database.password/);
});

const TEXT = '{\r\n  // the "name"\r\n  "appName": "é//,}", /* more */\r\n}';

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
])('a file in %s may have comments and a trailing comma', async (_, bytes) => {
  write('appsettings.json', bytes);
  expect(await configuration(Name, { directory }).load()).toEqual({ appName: 'é//,}' });
});

test.each([
  ['{\n"appName": "hunter2"\n"b": 1 }', /appsettings.json is not valid JSON at line 3$/],
  ['{ "appName": hunter2 }', /appsettings.json is not valid JSON$/],
  ['[]', /must hold a JSON object/],
  [Buffer.from('{ "appName": "é" }', 'latin1'), /save it as UTF-8/],
])('the bad file %# is named with its fault', async (content, message) => {
  write('appsettings.json', content);
  await expect(configuration(Name, { directory }).load()).rejects.toThrow(message);
});

test('a configuration that the app was not given says how to add it', async () => {
  await expect(testApp().run(({ get }) => get(configuration(Name)))).rejects.toThrow(/pass it to createApp/);
});

test('the settings outlast the stop of another app', async () => {
  const settings = configuration(Name, { directory, defaults: { appName: 'kept' } });
  const { run } = testApp({ configuration: settings });
  await run(() => {});
  await testApp().stop();
  expect(await run(({ get }) => get(settings).appName)).toBe('kept');
});
