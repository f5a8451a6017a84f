import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { HEAD, merge } from './specs.js';

const both = (value: string) => merge({ a: `${HEAD}x-value: ${value}`, b: 'paths: {}' });

test.each([
  ['9223372036854775807', '9223372036854775807'],
  ['1.0', '1.0'],
  ['1e3', '1e3'],
  ['-0', '-0'],
  ['0xFF', '255'],
  ['007', '7'],
  ['.5', '0.5'],
  ['2024-02-29', '"2024-02-29"'],
  ['2024-02-29T10:00:00Z', '"2024-02-29T10:00:00Z"'],
  ["'2024-02-29'", '"2024-02-29"'],
  ["'1.0'", '"1.0"'],
  ["'no'", '"no"'],
])('%s stays as it is in YAML, and is %s in JSON', async (written, asJson) => {
  const { yaml, json } = await both(written);
  expect(yaml).toContain(`x-value: ${written}\n`);
  expect(json).toContain(`"x-value": ${asJson}\n`);
});

test.each([
  ["!Sub 'arn:${AWS::Region}'", { 'Fn::Sub': 'arn:${AWS::Region}' }],
  ['!Ref Stage', { Ref: 'Stage' }],
  ['!GetAtt Items.Outputs.Arn', { 'Fn::GetAtt': ['Items', 'Outputs.Arn'] }],
  ["!Join ['', [a, !Ref B]]", { 'Fn::Join': ['', ['a', { Ref: 'B' }]] }],
])('%s stays as it is in YAML, and takes its long form in JSON', async (written, long) => {
  const { yaml, json } = await both(written);
  expect(yaml).toContain(`x-value: ${written}\n`);
  expect(JSON.parse(json)['x-value']).toEqual(long);
});

test('numbers stay as written in JSON parts, and through aliases, merge keys and other files', async () => {
  const { json } = await merge({
    'a.json': '{ "paths": {}, "x-json": [1.50, { "n": 12345678901234567890 }] }',
    'b.yaml': "paths: {}\nx-base: &base { n: &n 2.50 }\nx-uses: [*n, { <<: *base }, { $ref: 'c.yaml#/n' }]",
    'c.yaml': 'n: 3.50',
  });
  expect(json.replace(/\s/g, '')).toContain(
    '"x-json":[1.50,{"n":12345678901234567890}],"x-base":{"n":2.50},"x-uses":[2.50,{"n":2.50},3.50]',
  );
});

test('any JSON value reads back the same from both texts, under YAML 1.1 and 1.2', async () => {
  const text = fc.oneof(
    fc.string(),
    fc.constantFrom('<<', 'on', '~', '1_000', '12:30', '0o7', 'a\n b\n', ' a\r\n', '\u0085'),
  );
  const values = fc.dictionary(
    text,
    fc.oneof(text, fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true }), fc.array(text)),
  );
  const property = fc.asyncProperty(values, async (example) => {
    const spec = JSON.parse(JSON.stringify({ openapi: '3.1.0', components: { schemas: { A: { example } } } }));
    const { json, yaml } = await merge({ 'a.json': spec });
    for (const read of [JSON.parse(json), parse(yaml), parse(yaml, { version: '1.1' })]) expect(read).toEqual(spec);
  });
  await fc.assert(property, { seed: 3, numRuns: 200 });
});
