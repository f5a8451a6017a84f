import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { marked } from 'marked';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { reporters, wantsColor } from '../../../src/lint/reporters/index.js';

const finding = (changes = {}) => ({
  rule: 'path-versioned',
  severity: 'error' as const,
  message: '/users has no version.',
  file: 'specs/a.yaml',
  line: 2,
  column: 3,
  pointer: '/paths/~1users',
  hint: 'Start it with /v1.',
  ...changes,
});
const textOf = () => 'paths:\r\n  /users:\r\n    get: {}\r\n';
const AWKWARD = '<b>&"a|b" `c` [d](e) ]]> 100% @team www.x.io \x1b[2J\x00\u202e\ud800\n::error::forged';
const awkward = finding({ message: AWKWARD, hint: AWKWARD, rule: AWKWARD, file: `a, b/${AWKWARD}.yaml` });

test.each(Object.keys(reporters))('%s ends with a newline, with findings or without', (format) => {
  for (const findings of [[], [finding()]]) expect(reporters[format]({ findings })).toMatch(/[^\n]\n$/);
});

test.each(['stylish', 'github', 'junit', 'markdown'])('%s lets no control character through', (format) => {
  const output = reporters[format]({ findings: [awkward], textOf: () => `\x1b[1m\n  ${AWKWARD}` });
  expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cs}\u202e]/u);
  expect(output).not.toMatch(/^\s*::error::forged/m);
});

describe('stylish', () => {
  test('shows the place, the line that was written and how to fix it', () => {
    expect(reporters.stylish({ findings: [finding()], textOf, baselined: 2 })).toBe(
      `specs/a.yaml:2:3  error  /users has no version.  path-versioned
  1 | paths:
  2 |   /users:
    |   ^^^^^^
  How to fix: Start it with /v1.

1 error in 1 file (2 in the baseline)
`,
    );
  });

  test('mentions --fix where it would help, unless it has just run', () => {
    const findings = [finding({ fix: { kind: 'quote' } }), finding()];
    expect(reporters.stylish({ findings })).toContain('--fix has an edit for 1 of them.');
    expect(reporters.stylish({ findings, fixed: 0 })).not.toContain('--fix');
  });

  test('says so when all is well', () => {
    expect(reporters.stylish({ findings: [], files: ['a', 'b'] })).toBe('No problems found in 2 files\n');
  });

  test('shows only a window of a minified file', () => {
    const text = `{${'"a":1,'.repeat(50_000)}"here":2${',"b":1'.repeat(50_000)}}`;
    const findings = [finding({ line: 1, column: text.indexOf('"here"') + 1 })];
    const [, code, underline] = reporters.stylish({ findings, textOf: () => text }).split('\n');
    expect(code.length).toBeLessThan(120);
    expect(code.slice(underline.indexOf('^'), underline.length)).toBe('"here"');
  });

  test('lines the underline up after tabs and wide characters', () => {
    const findings = [finding({ line: 1, column: 11 })];
    const [, , underline] = reporters.stylish({ findings, textOf: () => '\t{ 名前: 1, key: 2 }' }).split('\n');
    expect(underline).toBe(`    | ${' '.repeat(13)}^^^`);
  });

  test('colours only when asked', () => {
    expect([true, false].map((color) => reporters.stylish({ findings: [], color }).includes('\x1b['))).toEqual([
      true,
      false,
    ]);
  });

  test.each([
    [true, {}, true],
    [false, {}, false],
    [true, { NO_COLOR: '1' }, false],
    [true, { NO_COLOR: '' }, true],
    [true, { TERM: 'dumb' }, false],
    [false, { FORCE_COLOR: '1' }, true],
    [true, { FORCE_COLOR: '0' }, false],
  ])('on a terminal: %s, with %o, wants colour: %s', (isTTY, env, expected) => {
    expect(wantsColor({ isTTY }, env)).toBe(expected);
  });
});

test('json holds the documented fields and a summary', () => {
  const findings = [finding({ fix: { kind: 'quote' } }), { ...awkward, severity: 'warn' as const }];
  expect(JSON.parse(reporters.json({ findings, files: ['a'] }))).toEqual({
    findings: [finding(), findings[1]],
    summary: { errors: 1, warnings: 1, files: 1 },
  });
});

describe('sarif', () => {
  const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
  const ajv = addFormats(new Ajv({ strict: false, validateSchema: false, unicodeRegExp: false }));
  const { id: _, ...anonymous } = schema;
  const validate = ajv.compile(anonymous);
  const resultsOf = (findings) => JSON.parse(reporters.sarif({ findings })).runs[0].results;

  test.each([[[]], [[finding(), finding({ severity: 'warn' }), awkward]]])(
    'fits the official schema (%#)',
    (findings) => {
      const log = JSON.parse(reporters.sarif({ findings, describeRule: () => 'Checks.' }));
      validate(log);
      expect(validate.errors).toBeNull();
      expect(validate({ ...log, version: '2' })).toBe(false);
    },
  );

  test('gives the level and the place, with the file as a URI', () => {
    expect(resultsOf([finding({ severity: 'warn', file: 'my specs/{id}.yaml' })])[0]).toMatchObject({
      level: 'warning',
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: 'my%20specs/%7Bid%7D.yaml' },
            region: { startLine: 2, startColumn: 3 },
          },
        },
      ],
    });
  });

  test('keeps a fingerprint when the line moves, and never gives two results the same', () => {
    const [first, second] = resultsOf([finding(), finding()]);
    expect(resultsOf([finding({ line: 90 })])[0].partialFingerprints).toEqual(first.partialFingerprints);
    expect(second.partialFingerprints).not.toEqual(first.partialFingerprints);
  });
});

test('github writes one escaped command for each finding', () => {
  const findings = [finding({ severity: 'warn', file: 'a,b:c.yaml', message: '5%\nmore' })];
  expect(reporters.github({ findings }).split('\n')[0]).toBe(
    '::warning file=a%2Cb%3Ac.yaml,line=2,col=3,title=path-versioned::5%25%0Amore%0AStart it with /v1.',
  );
});

describe('junit', () => {
  function elements(report) {
    const found = [];
    const parser = new SaxesParser();
    parser.on('opentag', ({ name, attributes }) => found.push({ tag: name, ...attributes }));
    parser.write(reporters.junit(report)).close();
    return found;
  }

  test('is well-formed whatever the text, with a failure for each finding and a pass for each clean file', () => {
    const found = elements({ findings: [finding(), awkward], files: ['specs/a.yaml', 'clean.yaml'] });
    expect(found[0]).toMatchObject({ tag: 'testsuites', tests: '3', failures: '2' });
    expect(found.filter(({ tag }) => tag === 'testcase')).toHaveLength(3);
    expect(found.findLast(({ tag }) => tag === 'failure').message).toContain('<b>&"a|b"');
  });

  test('never holds no test at all', () => expect(elements({ findings: [] }).at(-1).tag).toBe('testcase'));
});

test("markdown keeps a spec's text as text in its own cell", () => {
  const html = marked.parse(reporters.markdown({ findings: [awkward] })) as string;
  expect(html.match(/<td>/g)).toHaveLength(5);
  expect(html).not.toMatch(/<b>|<a |<code>|@team/);
  expect(html).toContain('&lt;b&gt;&amp;&quot;a|b&quot; `c` [d](e)');
});

test('gitlab has the fields of a code quality report, with fingerprints that differ and survive a move', () => {
  const issuesOf = (line: number) =>
    JSON.parse(
      reporters.gitlab({ findings: ['error', 'warn', 'info'].map((severity) => finding({ severity, line })) }),
    );
  const issues = issuesOf(2);
  expect(issues[0]).toMatchObject({
    check_name: 'path-versioned',
    description: '/users has no version. Start it with /v1.',
    location: { path: 'specs/a.yaml', lines: { begin: 2 } },
  });
  expect(issues.map(({ severity }) => severity)).toEqual(['major', 'minor', 'info']);
  const fingerprints = issues.map(({ fingerprint }) => fingerprint);
  expect(new Set(fingerprints).size).toBe(3);
  expect(issuesOf(9).map(({ fingerprint }) => fingerprint)).toEqual(fingerprints);
});

test.each([
  ['stylish', '1 info in 1 file'],
  ['json', '"warnings": 0,\n    "infos": 1'],
  ['sarif', '"level": "note"'],
  ['github', '::notice file='],
  ['junit', 'tests="1" failures="0"'],
  ['markdown', '| info |'],
])('%s does not take an info for a warning', (format, text) => {
  expect(reporters[format]({ findings: [finding({ severity: 'info' })] })).toContain(text);
});

describe('findings that say the same', () => {
  const repeats = (count: number) => Array.from({ length: count }, (_, index) => finding({ line: index + 1 }));
  const times = (format: string, count: number) =>
    reporters[format]({ findings: repeats(count) }).split('has no version').length - 1;

  test.each(['stylish', 'markdown'])('are one in %s from four on, and still counted', (format) => {
    expect([times(format, 3), times(format, 4)]).toEqual([3, 1]);
    expect(reporters[format]({ findings: repeats(50) })).toMatch(/The same in 49 more places: specs\/a.yaml:2:3, /);
    expect(reporters[format]({ findings: repeats(50) })).toContain('50 errors');
  });

  test.each(['json', 'sarif', 'github', 'gitlab'])('stay apart in %s', (format) => expect(times(format, 50)).toBe(50));
});

test.each(['stylish', 'sarif', 'github', 'gitlab', 'junit', 'markdown'])('%s shows an example, even null', (format) => {
  expect(reporters[format]({ findings: [finding({ example: null })] })).toContain('Example: null');
});

test.each(['stylish', 'json', 'sarif', 'github', 'markdown'])('%s has the notes on what was not checked', (format) => {
  expect(reporters[format]({ findings: [], notes: ['One route has no schema.'] })).toContain(
    'One route has no schema.',
  );
});
