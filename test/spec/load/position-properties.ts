import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { SpecNode } from '../../../src/spec/document/spec-node.js';
import { resolveLimits } from '../../../src/spec/load/limits.js';
import { Loader } from '../../../src/spec/load/loader.js';
import { locate } from '../../../src/spec/load/locate.js';
import { oracleFor, styles, trees, write } from './position-oracle.js';

function load(text: string, json: boolean) {
  const loader = new Loader({ cwd: '/', limits: resolveLimits() });
  const source = loader.add(json ? 'a.json' : 'a.yaml', text);
  return { source, problems: loader.problemsOf(source) };
}

export const descendants = (node: SpecNode): SpecNode[] =>
  node.children().flatMap((child) => [child, ...descendants(child)]);

const everyNodeIsPlaced = fc.property(trees, styles, (tree, style) => {
  const text = write(tree, style);
  const { source, problems } = load(text, style.json);
  assert.deepEqual(problems, []);
  assert.equal(JSON.stringify(source.root.value), JSON.stringify(tree));
  const oracle = oracleFor(text);
  for (const { path } of descendants(source.root)) {
    const { line, column, pointer } = locate({ source, path });
    assert.deepEqual({ line, column }, oracle(pointer));
  }
});

const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.constantFrom('', ...'"\'\\{}[],:-?&*!|>#%\t\n\r 01e.\0', '<<: ', '*a1', '&a1 ', '---\n', '!!int '),
  ),
  { minLength: 1, maxLength: 4 },
);

const damageIsNoticed = fc.property(trees, styles, edits, (tree, style, damage) => {
  let text = write(tree, style);
  for (const [where, removed, inserted] of damage) {
    const at = where % (text.length + 1);
    text = text.slice(0, at) + inserted + text.slice(at + removed);
  }
  const { source, problems } = load(text, style.json);
  if (style.json && text.trim() !== '') assert.equal(source.parsed !== undefined, isJson(text));
  const lines = text.split(/\r\n?|\n/);
  const places = [
    ...problems.map(({ place }) => place),
    ...descendants(source.root).map(({ path }) => ({ source, path })),
  ];
  for (const { line, column } of places.map((place) => locate(place))) {
    assert.ok(column >= 1 && column <= lines[line - 1].length + 2, `${line}:${column} is outside the text`);
  }
});

function isJson(text: string) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Shared by the quick seeded test and the long fuzz run. */
export const positionProperties = {
  'every node is placed where another parser finds it': everyNodeIsPlaced,
  'damaged text is read or refused at a place inside it, and JSON exactly as JSON.parse does': damageIsNoticed,
};
