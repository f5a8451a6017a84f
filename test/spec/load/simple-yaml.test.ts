import fc from 'fast-check';
import { dump } from 'js-yaml';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { bothReadings } from './compare-parsers.js';

const RUNS = 1500;

const SIGNS = [
  ...'ab1 \n:-#\'"\\[]{},|>?&*!%@.+\t\u00a0é',
  '  ',
  ': ',
  '- ',
  ' #',
  '\n  ',
  '\n\n',
  '1.0',
  'null',
  '---',
  '...',
  '<<',
];
const text = fc
  .array(fc.constantFrom(...SIGNS, 'word', 'some words ', 'more words '), { maxLength: 8 })
  .map((signs) => signs.join(''));
const { document } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.constantFrom(1, true, null, 'word'),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('document'),
  ),
  document: fc.dictionary(fc.oneof(text, fc.constantFrom('a', 'b', '200')), tie('value'), { minKeys: 1, maxKeys: 3 }),
}));
const writer = fc.constantFrom(
  (value) => dump(value, { noRefs: true }),
  (value) => dump(value, { noRefs: true, flowLevel: 2, lineWidth: 20 }).replaceAll('\n', '\r\n'),
  (value) => stringify(value, { indentSeq: false, lineWidth: 20, minContentWidth: 0 }),
  (value) => `# note\n---\n${stringify(value, { indent: 4, blockQuote: false, lineWidth: 20, minContentWidth: 0 })}`,
);
const slips = fc.array(fc.tuple(fc.nat(), fc.constantFrom('', ...SIGNS), fc.nat(2)), { maxLength: 2 });

test('what the simple parser reads, well written or damaged, js-yaml reads alike, down to the places', () => {
  let read = 0;
  const property = fc.property(document, writer, slips, (value, write, edits) => {
    let written = write(value);
    for (const [where, inserted, removed] of edits) {
      const at = where % (written.length + 1);
      written = written.slice(0, at) + inserted + written.slice(at + removed);
    }
    const readings = bothReadings(written);
    if (!readings) return;
    read++;
    expect(readings.simple, JSON.stringify(written)).toEqual(readings.whole);
  });
  fc.assert(property, { seed: 5, numRuns: RUNS });
  expect(read).toBeGreaterThan(RUNS / 3);
});

test.each([
  'a: 1 # note\n\n# note\nb:\n- c: 2020-01-01\n  d: [1.0, { e: "f\\n" }, []]\n- - x\n-\n  y: ~\n',
  "a: one\n  two\n\n  three\nb: 'it''s\n  here'\n'200': https://x.test/a#b\n",
  'a: |\n  text\n\n    # more\nb: >-\n  folded\nc:\n  - |2+\n     kept\n\n',
])('%j needs no whole parser', (written) => {
  const { simple, whole } = bothReadings(written);
  expect(simple).toEqual(whole);
});
