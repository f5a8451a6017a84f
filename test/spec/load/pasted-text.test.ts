import { expect, test } from 'vitest';
import { lint } from '../../../src/lint/index.js';
import { documentOf, fromMemory, HEAD } from '../specs.js';

const PASTED = 'x-pasted: {\n  "a": 1\n}\n';

test.each([
  ['a: {\n  "b": [1, "]"]\n}', { a: { b: [1, ']'] } }],
  ["a: [ # it's a comment }\nit's,\ntwo\nwords, # another\n]", { a: ["it's", 'two words'] }],
  ['a: "one\ntwo\n\nthree\\\n\\ four"', { a: 'one two\nthree four' }],
  ["a: 'it''s\n# text'", { a: "it's # text" }],
  ['- a: &x !!map {\n  b: c#d\n  }\n- [\n1]', [{ a: { b: 'c#d' } }, [1]]],
  ['a: "one\n- two"', { a: 'one - two' }],
  ['a: {\nb: 1,\n\t"c": [\n2]}', { a: { b: 1, c: [2] } }],
  ['a: {"b": 1,\n"c": 2}', { a: { b: 1, c: 2 } }],
  ['a: [\n{"b": [\n1\n], "c": 2},\n{"b": 3}\n]', { a: [{ b: [1], c: 2 }, { b: 3 }] }],
  ['"a: b":\n  [1,\n2]', { 'a: b': [1, 2] }],
  ['a: |\n  b: [\n  "\nc: plain\n  "text [\nd: [\n]', { a: 'b: [\n"\n', c: 'plain "text [', d: [] }],
  ['a:\n  - >\n    { open\n  - {\n  }', { a: ['{ open\n', {}] }],
])('%j is read as most parsers read it', async (text, value) => {
  for (const newline of ['\n', '\r\n']) {
    const content = `${HEAD}${PASTED}x-value:\n${text.replace(/^(?=.)/gm, '  ')}\n`.replaceAll('\n', newline);
    expect((await documentOf({ 'a.yaml': content }))['x-value']).toEqual(value);
  }
});

test.each([
  ['x-a: [1, 2\n', '6:6 The [ that opens here is never closed.'],
  ['x-a: { b: { c: 1 }\nx-b: { d: 1 }\n', '6:6 The { that opens here is never closed.'],
  ['x-a: "text\n', '6:6 The " that opens here is never closed.'],
  ["x-a: 'text\nx-b: 'more'\n", "6:6 The ' that opens here is never closed."],
  ["x-a:\n  b: 'text\nx-b:\n  c: the carriers'\n", "7:6 The ' that opens here is never closed."],
  ['x-a:\n  b: "text\n  security: []\n  c: 5"\n', '7:6 The " that opens here is never closed.'],
  ["x-a:\n- 'one\n- two'\n", "7:3 The ' that opens here is never closed."],
  ["x-a: { b: 'text }\nx-b: { b: users' }\n", "6:11 The ' that opens here is never closed."],
  ['x-a:\n  tags: [a,\n  security: b]\n', '7:9 The [ that opens here is never closed.'],
  ['x-a:\n  b: { c: d,\n  security: [] }\n', '7:6 The { that opens here is never closed.'],
  ['x-a: [a,\n  b\n  # note\n  c]\n', '9:3 Not valid YAML: missed comma'],
  ['x-a: [a,\nb\n# note\nc]\n', '9:1 Not valid YAML: missed comma'],
  ['x-a: "one\n---\ntwo"\n', '6:6 The " that opens here is never closed.'],
  ['x-a: {\nb: 1,\nb: 2\n}\npaths: {}\n', '8:1 Duplicate key'],
  ['x-a: {\nb: *none\n}\n', '7:4 No complete node'],
  ['x-a: 1\nx-b: a: b\n', '7:7 Not valid YAML'],
  ['x-a: {\n  b: /c/{d}\n}\n', '7:9 Not valid YAML: missed comma'],
  ['<<<<<<< HEAD\nx-a: 1\n=======\n', '6:1 The file has an unresolved Git conflict.'],
  ['paths:\n  /a: {\n  }\n', '7:3 /a has no version'],
])('after pasted JSON, the fault in %j is placed at its cause', async (text, expected) => {
  const { findings } = await lint(fromMemory({ 'a.yaml': HEAD + PASTED + text }));
  expect(findings.map(({ line, column, message }) => `${line}:${column} ${message}`)).toEqual([
    expect.stringContaining(expected),
  ]);
});

test('unindented prose in quotes is no key of the root', async () => {
  const document = await documentOf({ 'a.yaml': `${HEAD}x-a: "One.\nNote: two"\n` });
  expect(document['x-a']).toBe('One. Note: two');
});
