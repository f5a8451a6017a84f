import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { lint } from '../../src/lint/index.js';
import { folderWith, HEAD } from '../spec/specs.js';

const specs = {
  'specs/a.yaml': `${HEAD}paths:\n  /a:\n    get: {}\n    put: { x-owner: me }\n`,
  'specs/old/b.yaml': 'paths:\n  /b:\n    get: {}\n    put: {}\n  /c: { $ref: ../item.yaml }\n',
  'specs/item.yaml': '\nget: {}\n',
};
const owned = (more = '') =>
  `owned: { given: '$.paths[*][get,put]', then: { field: x-owner, function: truthy }, ${more} }`;
const EVERYWHERE = ['a.yaml:5', 'item.yaml:2', 'b.yaml:3', 'b.yaml:4'];

/** Each finding as `file:line severity`. */
async function run(ruleset: string, files = {}, config = '') {
  const cwd = folderWith({
    ...specs,
    '.spectral.yaml': ruleset,
    'openapi-lint.yaml': `extends: []\nspectral: .spectral.yaml\n${config}`,
    ...files,
  });
  const { findings, infos = [] } = await lint(['specs'], { cwd });
  return [...findings, ...infos].map(({ file, line, severity }) => `${file.split('/').at(-1)}:${line} ${severity}`);
}
const all = (severity: string) => EVERYWHERE.map((place) => `${place} ${severity}`);

test.each([
  ['', 'warn'],
  ['severity: error', 'error'],
  ['severity: 0', 'error'],
  ['severity: info', 'info'],
  ['severity: hint', 'info'],
])('a rule with %j reports in each file, as %s', async (setting, severity) => {
  expect(await run(`rules: { ${owned(setting)} }`)).toEqual(all(severity));
});

test('aliases, custom functions and an extended file work', async () => {
  const found = await run('extends: ./house/base.yaml', {
    'house/base.yaml': `functions: [isOwned]
aliases: { Operation: ['$.paths[*][get,put]'] }
rules: { owned: { given: '#Operation', then: { function: isOwned } } }`,
    'house/functions/isOwned.js': `import { truthy } from '@stoplight/spectral-functions';
export default (operation, _, context) => truthy(operation['x-owner'], null, context);`,
  });
  expect(found).toEqual(all('warn'));
});

test('a ruleset may be a module in a package', async () => {
  const found = await run('extends: house', {
    'node_modules/house/package.json': '{ "main": "index.js" }',
    'node_modules/house/index.js': `const { truthy } = require('@stoplight/spectral-functions');
module.exports = { rules: { owned: { given: '$.paths[*][get,put]', then: { field: 'x-owner', function: truthy } } } };`,
  });
  expect(found).toEqual(all('warn'));
});

test('a fault in a shared component is reported once, where it is written', async () => {
  const found = await run("rules: { typed: { given: '$.paths..schema', then: { field: type, function: truthy } } }", {
    'specs/a.yaml': `${HEAD}paths: { /a: { parameters: [{ schema: &s { $ref: '#/components/schemas/S' } }, { schema: *s }] } }`,
    'specs/shared.yaml': 'components:\n  schemas:\n    S: {}',
  });
  expect(found).toEqual(['shared.yaml:3 warn']);
});

test('a rule that leaves references unresolved reports at the reference to a file, not in that file', async () => {
  const rule = '{ given: "$.paths[\'/c\']", resolved: false, then: { function: falsy } }';
  expect(await run(`rules: { gone: ${rule} }`)).toEqual(['b.yaml:5 warn']);
});

describe('an override', () => {
  test.each([
    ["files: ['specs/old/**'], rules: { owned: off }", ['a.yaml:5 warn', 'item.yaml:2 warn']],
    ['files: [a.yaml], rules: { owned: error }', ['a.yaml:5 error', ...all('warn').slice(1)]],
    ["files: ['specs/old/b.yaml#/paths/~1b/put'], rules: { owned: off }", all('warn').slice(0, 3)],
    [
      "files: ['**#/paths/~1b'], rules: { owned: error }",
      ['a.yaml:5 warn', 'item.yaml:2 warn', 'b.yaml:3 error', 'b.yaml:4 error'],
    ],
    [
      'files: [a.yaml, b.yaml], rules: { owned: off } }, { files: [b.yaml], rules: { owned: warn }',
      all('warn').slice(2),
    ],
  ])('{ %s } goes by the file where a node was written', async (override, found) => {
    expect(await run(`rules: { ${owned()} }\noverrides: [{ ${override} }]`)).toEqual(found);
  });

  test('may define a rule for some files', async () => {
    expect(await run(`overrides: [{ files: [a.yaml], rules: { ${owned()} } }]`)).toEqual(['a.yaml:5 warn']);
  });

  test('may turn a rule on for some files', async () => {
    const ruleset = `rules: { ${owned('recommended: false')} }\noverrides: [{ files: [a.yaml], rules: { owned: error } }]`;
    expect(await run(ruleset)).toEqual(['a.yaml:5 error']);
  });

  test('for every part also covers the files that they refer to', async () => {
    expect(await run(`rules: { ${owned()} }\noverrides: [{ files: [a.yaml, b.yaml], rules: { owned: off } }]`)).toEqual(
      [],
    );
  });
});

test.each([
  ['', 'rules: { spectral/owned: error }', all('error')],
  ['', 'rules: { spectral/owned: off }', []],
  ['recommended: false', '', []],
  ['severity: off', 'rules: { spectral/owned: error }', all('error')],
  ['', 'exceptions: [{ rules: [spectral/owned], files: [specs/old] }, { paths: [/a] }]', ['item.yaml:2 warn']],
])('a rule with %j obeys the config %j', async (setting, config, found) => {
  expect(await run(`rules: { ${owned(setting)} }`, {}, config)).toEqual(found);
});

test('a ruleset with no rule for this kind of document says so', async () => {
  expect(await run(`formats: [oas2]\nrules: { ${owned()} }`)).toEqual(['a.yaml:1 warn']);
});

test.each([
  ['extends: ./gone.yaml', {}, 'there is no file gone.yaml'],
  [
    'extends: ./x.yaml',
    { 'x.yaml': 'extends: ./.spectral.yaml' },
    'goes in a cycle, through .spectral.yaml and x.yaml',
  ],
  ['rules:\n  a: [', {}, /\.spectral\.yaml:\d:\d+: /],
  ['rules:\n  a: { then: { function: truthy } }', {}, /\.spectral\.yaml:2:3: rules\.a: .*"given"/],
  ['rules: { a: { given: $, then: { function: nope } } }', {}, /rules\.a.*not defined/],
  [
    `functions: [fail]\nrules: { ${owned()}, b: { given: $, then: { function: fail } } }`,
    { 'functions/fail.js': "export default () => { throw new Error('Out of luck'); };" },
    /The rule "spectral\/b" failed: .*Out of luck/,
  ],
  [
    '',
    { 'openapi-lint.yaml': 'spectral: gone.yaml' },
    'openapi-lint.yaml:1:1: The Spectral ruleset gone.yaml is no file',
  ],
  [
    `rules: { ${owned()} }`,
    { 'openapi-lint.yaml': 'spectral: .spectral.yaml\nrules: { owned: off }' },
    'Did you mean "spectral/owned"?',
  ],
])('the ruleset %j stops the run with its cause', async (ruleset, files, message) => {
  await expect(run(ruleset, files)).rejects.toThrow(message);
});

test('nothing is fetched, for the ruleset or for the spec', async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(String(++requests)));
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  for (const name of ['a.yaml', 'a.js', 'a']) {
    await expect(run(`extends: '${url}/${name}'`)).rejects.toThrow(`${url}/${name}, but URLs are never fetched`);
  }
  await run(`rules: { ${owned()} }`, { 'specs/item.yaml': `get: { responses: { 200: { $ref: '${url}/a.yaml' } } }` });
  expect(requests).toBe(0);
});
