import fc from 'fast-check';
import { isMap, isNode, isScalar, isSeq, parseDocument, stringify } from 'yaml';
import { parsePointer } from '../../../src/util/pointer.js';

const awkward = fc.constantFrom(
  '__proto__',
  'a/b',
  '~1',
  '200',
  '1.0',
  'null',
  'é😀',
  '"',
  // Not a lone backslash: once Node 24's JSON.parse has met that key, it misreads other escaped keys as it.
  '\\a',
  'a: b',
  '#',
  '',
  'a\nb',
);
const keys = fc.oneof(awkward, fc.stringMatching(/^[a-z]{1,6}$/));
const scalars = fc.oneof(keys, fc.integer(), fc.boolean(), fc.constantFrom(null, 0.5, '\\'));

/** An object in which one subtree may appear several times, which YAML writes as an anchor and its aliases. */
export const trees = fc.dictionary(keys, scalars, { minKeys: 1, maxKeys: 3 }).chain((shared) => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.dictionary(keys, tie('value'), { minKeys: 1, maxKeys: 4 }),
    value: fc.oneof(
      { maxDepth: 3 },
      scalars,
      fc.constant(shared),
      fc.array(tie('value'), { maxLength: 3 }),
      tie('tree'),
    ),
  }));
  return tree;
});

/** The ways in which a file may be written. */
export const styles = fc.record({
  json: fc.boolean(),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  indent: fc.integer({ min: 1, max: 4 }),
  indentSeq: fc.boolean(),
  collectionStyle: fc.constantFrom('any', 'flow'),
  defaultKeyType: fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE'),
});

export function write(value: unknown, { json, lineEnd, indent, ...style }) {
  const text = json
    ? JSON.stringify(value, null, ['', '\t', '  ', '    '][indent - 1])
    : `# A comment\n${stringify(value, { ...style, indent: indent + 1, lineWidth: 0, blockQuote: false, defaultStringType: 'QUOTE_DOUBLE', doubleQuotedAsJSON: true })}`;
  return text.replaceAll('\n', lineEnd);
}

/**
 * Where the `yaml` package, a parser that shares nothing with ours, finds the key that a pointer names. It does not
 * follow aliases, since a pointer must name the node where it was written.
 */
export function oracleFor(text: string) {
  const { contents } = parseDocument(text);
  return (pointer: string) => {
    let [key, value]: unknown[] = [contents, contents];
    for (const name of parsePointer(pointer)) {
      const pair = isMap(value)
        ? value.items.find((item) => isScalar(item.key) && item.key.source === name)
        : undefined;
      const item = isSeq(value) ? value.items[Number(name)] : undefined;
      [key, value] = pair ? [pair.key, pair.value] : [item, item];
    }
    if (!isNode(key)) return undefined;
    const lines = text.slice(0, key.range[0]).split(/\r?\n/);
    return { line: lines.length, column: lines.at(-1).length + 1 };
  };
}
