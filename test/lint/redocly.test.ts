import { readFileSync } from 'node:fs';
import { createConfig } from '@redocly/openapi-core';
import { describe, expect, test } from 'vitest';
import { lint } from '../../src/lint/index.js';
import { builtInOptions } from '../../src/lint/redocly/options.js';
import { brief, folderWith, HEAD } from '../spec/specs.js';

const parts = {
  'a.yaml': `${HEAD}paths:\n  /a:\n    get: { summary: Fine, operationId: getA }\n`,
  'b.yaml': 'paths:\n  /b:\n    get: { operationId: get_b }\n    put: { operationId: put_b }\n',
};
const lintWith = (rules: string, more = {}) =>
  lint(Object.keys(parts), {
    cwd: folderWith({ ...parts, 'openapi-lint.yaml': `extends: []\nrules: { ${rules} }`, ...more }),
  });

const SUMMARY = 'subject: { type: Operation, property: summary }, assertions: { defined: true }';

describe('a configurable rule', () => {
  test('reports in the part, as an error', async () => {
    const result = await lintWith(`rule/summary: { ${SUMMARY} }`);
    expect(brief(result)).toEqual(['b.yaml:3 rule/summary', 'b.yaml:4 rule/summary']);
    expect(result.findings[0]).toMatchObject({
      severity: 'error',
      message: expect.stringContaining('Should be defined'),
    });
  });

  test('takes a where, a severity, a message and suggestions', async () => {
    const { findings } = await lintWith(`rule/ids: {
      where: [{ subject: { type: Operation, filterInParentKeys: [put] }, assertions: { defined: true } }],
      subject: { type: Operation, property: operationId }, assertions: { casing: camelCase },
      severity: warn, message: 'In {{file}}: {{problems}}', suggest: [putB] }`);
    expect(findings).toMatchObject([
      { line: 4, severity: 'warn', message: 'In b.yaml: "put_b" should use camelCase', hint: 'Try: putB' },
    ]);
  });

  test.each([
    ['off', []],
    ['{ severity: warn }', ['warn', 'warn']],
    ['{ subject: { type: Info, property: contact }, assertions: { defined: true } }', ['error']],
  ])('from a shared file can be set to %s', async (setting, severities) => {
    const { findings } = await lintWith('', {
      'base.yaml': `extends: []\nrules: { rule/summary: { ${SUMMARY} } }`,
      'openapi-lint.yaml': `extends: ./base.yaml\nrules: { rule/summary: ${setting} }`,
    });
    expect(findings.map(({ severity }) => severity)).toEqual(severities);
  });
});

test.each([
  ['rule/a: warn', 'Define it with "subject" and "assertions"'],
  ['rule/a: { subject: { type: Operation } }', '"rules.rule/a" needs "assertions"'],
  [`rule/a: { ${SUMMARY.replace('Operation', 'Operaton')} }`, 'Did you mean "Operation"?'],
  [`rule/a: { ${SUMMARY.replace('defined', 'defind')} }`, 'Did you mean "defined"?'],
  ["rule/a: { subject: { type: Info, property: title }, assertions: { pattern: '/(/' } }", 'The rule "rule/a" failed'],
  ['redocly/boolean-parameter-prefixes: { prefix: [is] }', 'has no option "prefix". Did you mean "prefixes"?'],
  ['redocly/tags-alphabetical: { ignoreCase: yes }', 'must be true or false'],
  ['redocly/info-contact: { strict: true }', 'has no option "strict"'],
])('%s is refused: %s', async (rules, message) => {
  await expect(lintWith(rules)).rejects.toThrow(message);
});

test("the table of options is what Redocly's rules read", async () => {
  const { plugins } = await createConfig({});
  const read = Object.entries(plugins[0].rules.oas3).flatMap(([name, rule]) => {
    const parameter = /^\((.*?)\) =>/s.exec(String(rule))[1];
    if (parameter === '' || name === 'assertions') return [];
    // A helper beside the rule may read an option too.
    const source = ['common', 'oas3']
      .map((folder) => {
        try {
          return readFileSync(`node_modules/@redocly/openapi-core/lib/rules/${folder}/${name}.js`, 'utf8');
        } catch {
          return '';
        }
      })
      .join('');
    const unpacked = (parameter.startsWith('{') ? parameter : (/(\{[^{}]*\}) = opts/.exec(source)?.[1] ?? '')).replace(
      /=[^,}]*/g,
      '',
    );
    const dotted = [...source.matchAll(/\b(?:opts|options)\.(\w+)/g)].map(([, option]) => option);
    return [[name, [...new Set([...(unpacked.match(/\w+/g) ?? []), ...dotted])].sort()]];
  });
  const table = Object.entries(builtInOptions).map(([name, options]) => [name, Object.keys(options).sort()]);
  expect(Object.fromEntries(table)).toEqual(Object.fromEntries(read));
});
