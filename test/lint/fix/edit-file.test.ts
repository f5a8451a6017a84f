import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { editFile } from '../../../src/lint/fix/edit-file.js';

const entries = { 400: { $ref: '#/Bad' } };
const add = (pointer = '/r') => ({ pointer, fix: { kind: 'add', entries } as const });
const quote = (pointer = '/v') => ({ pointer, fix: { kind: 'quote' } as const });
const edit = (text: string, ...requests) => editFile(Buffer.from(text), requests).bytes.toString();

/** What stands between « and » is what the fix must put in. */
const before = (marked: string) => marked.replace(/«[^»]*»/g, '');
const after = (marked: string) => marked.replace(/[«»]/g, '');

describe('adding entries', () => {
  test.each(
    Object.entries({
      'block style': "r:\n  '200':\n    a: b # why«\n  '400':\n    $ref: '#/Bad'»\n\n# next\nz: 1\n",
      'four spaces and double quotes': 'r:\n    "200":\n        a: b«\n    "400":\n        $ref: "#/Bad"»\n',
      'bare codes with flow values': "r:\n  200: { a: b }«\n  400: { $ref: '#/Bad' }»",
      CRLF: "r:\r\n  200:\r\n    a: b«\r\n  400:\r\n    $ref: '#/Bad'»\r\nz: 1\r\n",
      'lone CRs': "r:\r  200: {}«\r  400: { $ref: '#/Bad' }»\rz: 1\r",
      'a block scalar at the end': "r:\n  200:\n    a: |\n      b\n      # c«\n  400:\n    $ref: '#/Bad'»\n\nz: 1\n",
      'a block scalar that keeps blank lines': "r:\n  200:\n    a: |+\n      b\n«\n  400:\n    $ref: '#/Bad'»\nz: 1\n",
      'a comment that belongs to the last entry': "r:\n  200:\n    a: b\n    # c: d«\n  400:\n    $ref: '#/Bad'»\n",
      'an empty last value': "r:\n  200:«\n  400:\n    $ref: '#/Bad'»\nz: 1\n",
      'an indented fragment': "    r:\n      200: {}«\n      400: { $ref: '#/Bad' }»\n",
      'a merge key and tags': "b: &b { 200: {} }\nr:\n  <<: *b\n  201: !Sub x«\n  400:\n    $ref: '#/Bad'»\n",
      'flow style': "r: { '200': { a: b }«, '400': { $ref: '#/Bad' }» } # c\n",
      'flow style with a last comma': "r: { 200: a«, 400: { $ref: '#/Bad' }», }",
      'an empty mapping': "r: {«'400': { $ref: '#/Bad' }»}",
      'JSON with tabs': '{\n\t"r": {\n\t\t"200": {}«,\n\t\t"400": {\n\t\t\t"$ref": "#/Bad"\n\t\t}»\n\t}\n}\n',
      'minified JSON': '{"r":{"200":{}«,"400":{"$ref":"#/Bad"}»}}',
    }),
  )('follows %s', (_, marked) => {
    expect(edit(before(marked), add())).toBe(after(marked));
    expect(edit(after(marked), add())).toBe(after(marked));
  });

  test('lines up with the first key of a list item', () => {
    const request = { pointer: '/0', fix: { kind: 'add', entries: { required: true } } };
    expect(edit('- name: a\n  in: path\n- name: b\n', request)).toBe(
      '- name: a\n  in: path\n  required: true\n- name: b\n',
    );
  });

  test('keeps the data and every old byte, however a document is laid out', () => {
    const data = fc.dictionary(fc.stringMatching(/^[a-z]{1,5}$/), fc.jsonValue({ maxDepth: 2 }), {
      minKeys: 1,
      noNullPrototype: true,
    });
    const layout = fc.record({
      indent: fc.integer({ min: 1, max: 5 }),
      indentSeq: fc.boolean(),
      collectionStyle: fc.constantFrom('any', 'flow'),
      defaultStringType: fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'BLOCK_LITERAL'),
      defaultKeyType: fc.constant('PLAIN'),
    });
    const property = fc.property(data, layout, (r, options) => {
      const text = stringify({ r, z: 1 }, options);
      const edited = edit(text, add());
      expect(parse(edited)).toEqual({ r: { ...parse(text).r, ...entries }, z: 1 });
      const start = [...text].findIndex((char, index) => char !== edited[index]);
      expect(edited.endsWith(text.slice(start))).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});

test.each(["v: «'»1.10«'» # c", "{ v: «'»1e3«'», w: 1 }", '{ "v": «"»1.0«"» }', "v:\n  «'»true«'»\n"])(
  'quotes %j as it is spelt',
  (marked) => {
    expect(edit(before(marked), quote())).toBe(after(marked));
  },
);

test('makes nested fixes that meet at one offset in the right order', () => {
  const marked = "r:\n  v:\n    w: «'»1«'»«\n    '400':\n      $ref: '#/Bad'\n  '400':\n    $ref: '#/Bad'»\n";
  expect(edit(before(marked), add('/r'), add('/r/v'), quote('/r/v/w'))).toBe(after(marked));
});

test.each(
  Object.entries({
    'a mapping that aliases share': ['r: &r { 200: a }\ns: *r', add()],
    'a scalar that aliases share': ['v: &v 1\nw: *v', quote()],
    'a tagged scalar': ['v: !!float 1', quote()],
    'a node that is not there': ['a: 1', add()],
    'text that does not parse': ['r: { 200: a', add()],
  }),
)('leaves %s alone', (_, [text, request]) => {
  expect(editFile(Buffer.from(text), [request])).toEqual({ bytes: Buffer.from(text), fixed: 0 });
});

test.each(
  Object.entries({
    'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
    'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'Windows-1252': (text) => Buffer.from(text.replace('€', '\x80').replace('😀', ''), 'latin1'),
  }),
)('keeps %s', (_, encode) => {
  const marked = "t: café € 😀\nv: «'»1.0«'»\n";
  expect(editFile(encode(before(marked)), [quote()]).bytes).toEqual(encode(after(marked)));
});
