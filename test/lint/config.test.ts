import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { lint } from '../../src/lint/index.js';
import { brief, folderWith, HEAD, UNVERSIONED } from '../spec/specs.js';

afterEach(() => vi.unstubAllEnvs());

const lintWith = (config: string, spec = UNVERSIONED) =>
  lint(['a.yaml'], { cwd: folderWith({ 'openapi-lint.yaml': config, 'a.yaml': spec }) });

test.each([
  ['', ['error']],
  ['version: 1\nrules:', ['error']],
  ['rules: { path-versioned: warn }', ['warn']],
  ['rules: { path-versioned: { severity: warn } }', ['warn']],
  ['rules: { path-versioned: off }', []],
  ['extends: []', []],
  ['extends: []\nrules: { path-versioned: {} }', ['error']],
])('the config %j gives the severities %j', async (config, severities) => {
  expect((await lintWith(config)).findings.map(({ severity }) => severity)).toEqual(severities);
});

test('with no preset, a file that does not parse is still reported', async () => {
  expect(brief(await lintWith('extends: []', 'paths: ['))).toEqual(['a.yaml:1 syntax']);
});

test.each([
  ['rule: {}', 'openapi-lint.yaml:1:1: The config has no option "rule". Did you mean "rules"?'],
  [
    'rules:\n  path-versiond: warn',
    'openapi-lint.yaml:2:3: There is no rule "path-versiond". Did you mean "path-versioned"?',
  ],
  ['rules: { info-contact: warn }', 'Did you mean "redocly/info-contact"?'],
  ['rules: { redocly/info-contakt: warn }', 'Did you mean "redocly/info-contact"?'],
  ['rules: { path-versioned: warning }', 'Did you mean "warn"?'],
  ['rules: { required-error-responses: { code: [400] } }', 'has no option "code". Did you mean "codes"?'],
  ['rules: { required-error-responses: { codes: 400 } }', '"rules.required-error-responses.codes" must be a list'],
  ['extends: recomended', 'Did you mean "recommended"?'],
  ['exceptions: [{ rules: [path-version] }]', 'There is no rule "path-version"'],
  ['exceptions: [{ path: [/a] }]', 'Did you mean "paths"?'],
  ['info: { version: 1.0 }', 'Put it in quotes'],
  ['limits: { depth: 9000 }', 'must be <= 500'],
  ["version: '1'", '"version" must be 1, not "1"'],
  ['version: 2\nnew: true', 'reads only version 1'],
  ['specs: a\nspecs: b', 'openapi-lint.yaml:2:1: Duplicate key'],
  ['- a', 'must be an object'],
  ['out: ${UNSET_IN_TESTS}', 'UNSET_IN_TESTS is not set'],
])('the config %j is refused: %s', async (config, message) => {
  await expect(lintWith(config)).rejects.toThrow(message);
});

test.each([
  [undefined, 1],
  ['', 1],
  ['https://a.test/v1', 0],
])('with API_URL set to %j, a server URL gives %i findings', async (value, count) => {
  vi.stubEnv('API_URL', value);
  expect((await lintWith("servers: [{ url: '${API_URL:-http://localhost:3000}' }]")).findings).toHaveLength(count);
});

test("a fault in the config's own info is placed in the config", async () => {
  const config = "\ninfo:\n  title: T\n  version: '1'\n  licence: {}";
  expect(brief(await lintWith(config, 'paths: {}'))).toEqual(['openapi-lint.yaml:5 structure']);
});

test("specs are found from the config's folder, and findings are named from the working folder", async () => {
  const cwd = folderWith({ 'api/lint.yaml': 'specs: [.]', 'api/a.yaml': UNVERSIONED });
  expect(brief(await lint([], { cwd, config: 'api/lint.yaml' }))).toEqual(['api/a.yaml:4 path-versioned']);
});

test('the shipped schema knows the rules and their options', () => {
  const validate = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync('dist/openapi-lint.schema.json', 'utf8')),
  );
  const setting = (options: object) => ({
    rules: { 'required-error-responses': options, 'redocly/info-contact': 'warn' },
  });
  expect([validate(setting({ severity: 'error', codes: [400] })), validate(setting({ code: [400] }))]).toEqual([
    true,
    false,
  ]);
});

describe('exceptions', () => {
  const spec = `${HEAD}paths:
  /v1/a: { get: {} }
  /v1/a/{id}: { $ref: '#/components/pathItems/One' }
  /v1/ab: { put: {} }
components: { pathItems: { One: { put: {} } } }`;
  test.each([
    ['paths: [/v1/a]', [6, 7]],
    ['paths: [/v1/a/**]', [6]],
    ['paths: [/v1/*]', [7]],
    ["paths: ['/v1/a/{other}']", [4, 6]],
    ['methods: [PUT]', [4]],
    ['paths: [/v1/a*], methods: [put]', [4, 7]],
    ['rules: [structure]', [4, 6, 7]],
  ])('{ %s } leaves the findings on lines %j', async (exception, lines) => {
    const { findings } = await lintWith(
      `extends: []\nrules: { operation-security: error }\nexceptions: [{ ${exception} }]`,
      spec,
    );
    expect(findings.map(({ line }) => line)).toEqual(lines);
  });
});

describe('x-lint-ignore', () => {
  test.each([
    ['true', 0],
    ['path-versioned', 0],
    ['[structure, path-versioned]', 0],
    ['structure', 1],
    ['false', 1],
  ])('%s on a path leaves %i findings', async (value, count) => {
    expect((await lintWith('', `${HEAD}paths: { /a: { x-lint-ignore: ${value} } }`)).findings).toHaveLength(count);
  });

  test('covers what is beneath it in its own part, and nothing in another', async () => {
    const cwd = folderWith({
      'a.yaml': `${HEAD}x-lint-ignore: path-versioned\npaths: { /a: {}, /v1/both: { x-lint-ignore: true, get: {} } }`,
      'b.yaml':
        'paths:\n  /b: {}\n  /v1/both: { put: { responses: { 4XX: { description: x }, 5XX: { description: x } } } }',
    });
    expect(brief(await lint(['.'], { cwd }))).toEqual(['b.yaml:2 path-versioned', 'b.yaml:3 operation-security']);
  });
});

describe('exceptions by file', () => {
  const files = {
    'specs/a.yaml': `${HEAD}paths: { /a: {} }`,
    'specs/old/b.yaml': 'paths: { /b: {}, /c: {} }\ncomponents: { schemas: { B: { type: text } } }',
    'specs/old/broken.yaml': 'paths: [',
  };
  const [a, b, schema, broken] = ['a.yaml:3', 'b.yaml:1', 'b.yaml:2', 'broken.yaml:1'];
  test.each([
    ['files: [../specs/old]', [a, broken]],
    ["files: ['../specs/*.yaml']", [b, b, schema, broken]],
    ["files: ['**/old/*']", [a, broken]],
    ['files: [../specs/old/b.yaml], rules: [structure]', [a, b, b, broken]],
    ['files: [../specs], paths: [/b]', [a, b, schema, broken]],
    ['files: [../specs/old], rules: [syntax]', [a, b, b, schema]],
  ])('{ %s } leaves %j', async (exception, places) => {
    const cwd = folderWith({ ...files, 'lint/config.yaml': `exceptions: [{ ${exception} }]` });
    const { findings } = await lint(['specs'], { cwd, config: 'lint/config.yaml' });
    expect(findings.map(({ file, line }) => `${file.split('/').at(-1)}:${line}`)).toEqual(places);
  });
});

test('what is only info is kept apart from the findings', async () => {
  expect(await lintWith('rules: { path-versioned: info }')).toMatchObject({
    findings: [],
    infos: [{ rule: 'path-versioned', severity: 'info' }],
  });
});

test('the kinds of change that diff reports may be set, and take no options', async () => {
  const config = 'extends: []\nrules: { operation-removed: warn }\nexceptions: [{ rules: [input-required] }]';
  expect((await lintWith(config)).findings).toEqual([]);
  await expect(lintWith('rules: { operation-removed: { days: 3 } }')).rejects.toThrow('has no option "days"');
});

test('an input that is named keeps the prefix that the config lists it with', async () => {
  const { findings } = await lintWith('specs: [{ path: ./a.yaml, prefix: /shop }]');
  expect(findings[0].message).toMatch(/^\/shop\/café /);
});
