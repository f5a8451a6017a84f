import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { TemplateEditor } from '../../../src/deploy/template/template-editor.js';

function edited(text, path, entries) {
  const editor = new TemplateEditor(text, 'sam.yaml');
  editor.write(path, entries);
  return editor.text;
}

test.each([
  [
    'after a comment that belongs to the last entry',
    'A:\n  b:\n    c: 1 # one\n    # more\n# next\nD: 1\n',
    { x: 1 },
    'A:\n  b:\n    c: 1 # one\n    # more\n  x: 1\n# next\nD: 1\n',
  ],
  ['with the indentation of the file', 'A:\n    b: 1\n', { x: { z: 1 } }, 'A:\n    b: 1\n    x:\n        z: 1\n'],
  [
    'with a blank line where the entries have them',
    'A:\n  b: 1\n\n  c: 1\n',
    { x: 1 },
    'A:\n  b: 1\n\n  c: 1\n\n  x: 1\n',
  ],
  [
    'after a block of text',
    'A:\n  b: |\n    # text\n\n    more\nD: 1',
    { x: 1 },
    'A:\n  b: |\n    # text\n\n    more\n  x: 1\nD: 1',
  ],
  [
    'after a list that is not indented',
    'A:\n  b:\n  - !Ref c',
    { x: { Ref: 'z' } },
    'A:\n  b:\n  - !Ref c\n  x: !Ref z',
  ],
  ['to an empty key, whose comment stays', 'A: # none yet\nD: 1\n', { x: 'no' }, 'A: # none yet\n  x: "no"\nD: 1\n'],
  ['to empty braces', 'A: {}\n', { x: 1 }, 'A:\n  x: 1\n'],
  ['within braces', 'A: { b: !Ref c }\n', { x: [1] }, 'A: { b: !Ref c, "x": [1] }\n'],
  ['beside a merge key', 'D: &d\n  b: 1\nA:\n  <<: *d\n', { x: 1 }, 'D: &d\n  b: 1\nA:\n  <<: *d\n  x: 1\n'],
  [
    'to JSON with tabs',
    '{\n\t"A": {\n\t\t"b": 1.0\n\t}\n}',
    { x: { Ref: 'z' } },
    '{\n\t"A": {\n\t\t"b": 1.0,\n\t\t"x": {\n\t\t\t"Ref": "z"\n\t\t}\n\t}\n}',
  ],
  ['to JSON on one line', '{"A":{}}', { x: 1 }, '{"A": {"x":1}}'],
])('adds an entry %s', (_, text, entries, expected) => {
  expect(edited(text, ['A'], entries)).toBe(expected);
});

test('replaces and removes entries, and keeps the comments around them', () => {
  const text = 'A:\r\n  # about b\r\n  b: !Sub x # why\r\n  c:\r\n    d: 1 # gone\r\n  # about e\r\n  e: 012\r\n';
  expect(edited(text, ['A'], { b: 'y', c: undefined })).toBe(
    'A:\r\n  # about b\r\n  b: "y" # why\r\n  # about e\r\n  e: 012\r\n',
  );
});

test('reads a short form as its long form, and so leaves an equal value alone', () => {
  const text = "A:\n  b: !Ref   'c'\n  d: !If [e, !GetAtt f.Arn, g]\n";
  expect(edited(text, ['A'], { b: { Ref: 'c' }, d: { 'Fn::If': ['e', { 'Fn::GetAtt': 'f.Arn' }, 'g'] } })).toBe(text);
});

test.each([
  ['A: &a\n  b: 1\nC: *a\n', 'Cannot update A in sam.yaml: the change would reach other parts too'],
  ['A: !If [c, { b: 1 }, { b: 2 }]\n', 'Cannot update A in sam.yaml: it is not a plain mapping'],
  ['A: [1]\n', 'it is not a plain mapping'],
  ['A: 1\nA: 2\n', 'sam.yaml:2:1: Map keys must be unique'],
  ['A: 1\n---\nB: 1\n', 'more than one document'],
  ['A: *nowhere\n', 'sam.yaml: Unresolved alias'],
  ['', 'sam.yaml is not a SAM template'],
])('refuses to edit %j', (text, message) => {
  expect(() => edited(text, ['A'], { x: 1 })).toThrow(message);
});

test('any edit of any layout gives the value that was asked for, and JSON stays JSON', () => {
  const key = fc.constantFrom('a', 'b', 'c', 'd');
  const { mapping } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(null, 1, '', 'on', 'a: #b', 'two\nlines\n', '$&', [], [1, { a: 1 }]),
      tie('mapping'),
    ),
    mapping: fc.dictionary(key, tie('value'), { noNullPrototype: true }),
  }));
  const layouts = [
    (value) => JSON.stringify(value),
    (value) => JSON.stringify(value, null, 4).replaceAll('\n', '\r\n'),
    (value) => stringify(value, { aliasDuplicateObjects: false }),
    (value) => stringify(value, { aliasDuplicateObjects: false, indent: 4, indentSeq: false, nullStr: '' }),
  ];
  const property = fc.property(mapping, mapping, fc.array(key), fc.nat(3), (A, entries, removed, layout) => {
    const changes = { ...entries, ...Object.fromEntries(removed.map((name) => [name, undefined])) };
    const text = edited(layouts[layout]({ A, Z: 1 }), ['A'], changes);
    const value = layout < 2 ? JSON.parse(text) : new TemplateEditor(text, 'sam.yaml').read();
    expect(value).toEqual({ A: { ...A, ...changes }, Z: 1 });
  });
  fc.assert(property, { seed: 6, numRuns: 1000 });
});
