import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const CORE = ['http', 'logging', 'mediator', 'auth', 'lambda', 'validation', 'routing', 'services', 'app'];

/** What each folder may import. docs/architecture.md says why. */
const ALLOWED = {
  http: [],
  logging: [],
  mediator: [],
  auth: ['http'],
  lambda: ['http', 'auth'],
  validation: ['http'],
  routing: ['http', 'auth', 'validation'],
  services: ['http', 'auth', 'logging', 'validation'],
  app: CORE,
  'index.ts': CORE,
  events: CORE,
  dynamodb: ['http', 'services'],
  gateway: ['http', 'auth', 'lambda'],
  node: [...CORE, 'gateway'],
  testing: [...CORE, 'gateway', 'node'],
  openapi: CORE,
  tooling: ['app'],
  inspect: [...CORE, 'openapi', 'tooling'],
  build: [...CORE, 'events', 'openapi', 'tooling'],
  dev: [...CORE, 'gateway', 'node', 'openapi', 'tooling'],
  lint: ['openapi', 'inspect', 'tooling', 'rules'],
  rules: ['http', 'openapi', 'lint'],
  cli: ['app', 'openapi', 'lint', 'inspect', 'build', 'dev', 'gateway', 'node', 'tooling'],
};

const folderOf = (file) => file.split('/')[file.startsWith('src/') ? 1 : 0];

const imports = ['src', 'rules']
  .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => `${root}/${name.replaceAll('\\', '/')}`))
  .filter((file) => file.endsWith('.ts') && !file.includes('.generated.'))
  .flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/(?:^(?:import|export|\}).* from |import\()'([^']+)'/gm)].map(
      ([, name]) => ({
        file,
        name,
        target: name.startsWith('.') ? posix.join(posix.dirname(file), name) : undefined,
      }),
    ),
  );

const listed = (found) => found.map(({ file, name }) => `${file} imports ${name}`);

test('imports point the way that the architecture says', () => {
  const crossing = imports.filter(({ file, target }) => target && folderOf(target) !== folderOf(file));
  expect(crossing.length).toBeGreaterThan(100);
  expect(listed(crossing.filter(({ file, target }) => !ALLOWED[folderOf(file)]?.includes(folderOf(target))))).toEqual(
    [],
  );
});

test("in the router's core, only these files import a package", () => {
  const inLambda = imports.filter(
    ({ file, target, name }) => !target && !name.startsWith('node:') && CORE.includes(folderOf(file)),
  );
  expect(
    [...new Set(inLambda.map(({ file }) => file).filter((file) => !file.startsWith('src/auth/jwt/')))].sort(),
  ).toEqual(['src/routing/tree.ts', 'src/validation/create-ajv.ts', 'src/validation/tuple-items.ts']);
});
