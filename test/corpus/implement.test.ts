import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { writeTypes } from '../../src/cli/types-module.js';
import { mergeSpecs } from '../../src/contract/index.js';
import { operationsOf } from '../contract/implement/operations-of.js';
import { project, ROOT } from '../deploy/project.js';
import { driftFindings } from '../rules/drift-table.js';
import { eventFor, testApp } from '../support/gateway.js';

const REAL = resolve('../shared/corpus/openapi/real');
const CONDUIT = resolve('../shared/corpus/realworld/conduit.json');

function typeErrors({ folder }, ...files) {
  const flags = `--noEmit --strict --skipLibCheck --module nodenext --types node --typeRoots`.split(' ');
  const command = [
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    ...flags,
    join(ROOT, 'node_modules/@types'),
    ...files,
  ];
  return spawnSync(process.execPath, command, { cwd: folder, encoding: 'utf8' }).stdout;
}

test.each(readdirSync(REAL))('the module for %s compiles', async (name) => {
  const made = project({});
  await writeTypes({ inputs: [join(REAL, name)], out: 'api.ts', cwd: made.folder });
  expect(typeErrors(made, 'api.ts')).toBe('');
});

test.each(readdirSync(REAL))('every operation of %s is served, and has not drifted', async (name) => {
  const { document } = await mergeSpecs([join(REAL, name)]);
  const { app, routes, call, logs } = testApp({ stripUndeclared: true });
  const operations = Object.values(operationsOf(document));
  for (const operation of operations) {
    const route = routes.implement(operation, () => ({ undeclared: 1 }));
    if (!operation.security) route.allowAnonymous();
  }
  const scope = operations.flatMap(({ security = [] }) => security.flatMap(Object.values)).flat();
  for (const { method, path } of operations) {
    const request = { claims: { sub: 'u', scope }, ...(method !== 'GET' && { json: {} }) };
    const { status } = await call(`${method} ${path.replace(/\{.*?\}/g, '1')}`, request);
    const cause = logs.at(-1)?.errorMessage ?? '';
    // Some operations answer with an image or a table, which this handler does not.
    if (!cause.startsWith('Cannot send an object'))
      expect(`${method} ${path} ${status} ${cause}`).toMatch(/ (20.|400|415) $/);
    logs.length = 0;
  }
  const findings = await driftFindings([{ name: 'spec.json', content: document }], [app]);
  expect(findings.map(({ message }) => message)).toEqual([]);
});

test("Discord's 242 operations build to less than 2 MB, and check a message", async () => {
  const made = project({
    'app.ts': `import { createApp } from 'routewright';
      import { operations } from './api.js';
      const app = createApp({ name: 'discord' });
      for (const operation of Object.values(operations)) app.routes.implement(operation, () => ({}));
      export default app;`,
  });
  await writeTypes({ inputs: [join(REAL, 'discord.json')], out: 'api.ts', cwd: made.folder });
  expect(made.build().status).toBe(0);
  const loaded = readdirSync(join(made.folder, 'out')).filter((name) => /^(index\.mjs|\w+-\w+\.txt)$/.test(name));
  expect(loaded.reduce((sum, name) => sum + statSync(join(made.folder, 'out', name)).size, 0)).toBeLessThan(2e6);

  const post = (title) =>
    eventFor('POST /channels/1/messages', { json: { embeds: [{ title }] }, claims: { sub: 'u' } });
  const { answers } = made.invoke([post('Hello'), post('a'.repeat(257))]);
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([200, 400]);
});

test("Conduit's operations are served with its Token scheme and its 422 errors, with no cast and no drift", async () => {
  const source = readFileSync(join(import.meta.dirname, 'conduit-app.txt'), 'utf8');
  expect(source).not.toMatch(/\b(as|any)\b|@ts-/);
  const made = project({ 'app.ts': source, 'openapi-lint.yaml': 'rules: { operation-missing-route: off }' });
  await writeTypes({ inputs: [CONDUIT], out: 'api.ts', cwd: made.folder });
  expect(typeErrors(made, 'app.ts')).toBe('');

  const lint = [join(ROOT, 'dist/openapi-lint.js'), CONDUIT, '--routes', 'app.ts', '--format', 'json'];
  const { findings } = JSON.parse(spawnSync(process.execPath, lint, { cwd: made.folder, encoding: 'utf8' }).stdout);
  expect(findings.filter(({ rule }) => rule.startsWith('route-'))).toEqual([]);

  expect(made.build().status).toBe(0);
  const headers = { authorization: 'Token jakes' };
  const { answers } = made.invoke([
    eventFor('POST /api/users/login', { json: { user: { email: 'jake@example.com', password: 'a' } } }),
    eventFor('POST /api/users/login', { json: { user: { email: 'jake@example.com' } } }),
    eventFor('GET /api/user'),
    eventFor('POST /api/articles', { headers, json: { article: { title: 'Dragons', description: '', body: '' } } }),
    eventFor('GET /api/articles/dragons'),
    eventFor('DELETE /api/articles/dragons', { headers }),
  ]);
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([200, 422, 401, 201, 200, 204]);
  expect(JSON.parse(answers[1].body)).toEqual({ errors: { body: ['user.password is required'] } });
  expect(answers[2].headers['www-authenticate']).toBe('Token');
  expect(JSON.parse(answers[4].body).article.author).toEqual({
    username: 'jake',
    bio: '',
    image: '',
    following: false,
  });
});
