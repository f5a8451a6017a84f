import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineRule, lint } from '../../../src/lint/index.js';
import { fromMemory, HEAD } from '../specs.js';
import { oracleFor, styles, trees, write } from './position-oracle.js';
import { descendants, positionProperties } from './position-properties.js';

test.each(Object.entries(positionProperties))('%s', (_, property) => {
  fc.assert(property, { seed: 8, numRuns: 300 });
});

const everyNode = defineRule({
  id: 'every-node',
  description: 'Reports every node, and says what it holds.',
  hint: '',
  create({ document, report }) {
    for (const node of descendants(document)) report(node, JSON.stringify(node.value));
  },
});

const lintEveryNode = async (files) =>
  (await lint(fromMemory(files), { config: { extends: [], plugins: [everyNode], onConflict: 'rename' } })).findings;

test('after a merge, every line and column points at the node that the pointer names, in the right file', async () => {
  const part = (name: string, tree: object) => ({
    security: [{ [name]: [] }],
    paths: {
      '/shared': { parameters: [{ name, in: 'query' }], [name]: { 'x-from': name, 'x-tree': tree } },
      [`/${name}`]: { $ref: `${name}-item.yaml` },
    },
    components: { schemas: { Same: { 'x-from': name, example: tree, items: { $ref: `${name}-schema.yaml` } } } },
  });
  const property = fc.asyncProperty(trees, trees, styles, styles, async (a, b, style, otherStyle) => {
    const files = {};
    for (const [name, tree, how] of [
      ['get', a, style],
      ['put', b, otherStyle],
    ]) {
      files[`${name}.yaml`] = write(part(name, tree), how);
      files[`${name}-item.yaml`] = write({ post: { 'x-from': `${name}-item`, 'x-tree': tree } }, how);
      files[`${name}-schema.yaml`] = write({ 'x-from': `${name}-schema`, example: tree }, how);
    }
    const findings = await lintEveryNode(files);
    const oracles = Object.fromEntries(Object.entries(files).map(([file, text]) => [file, oracleFor(text)]));
    for (const { file, pointer, line, column } of findings) expect({ line, column }).toEqual(oracles[file](pointer));
    const marks = findings.filter(({ pointer }) => pointer.endsWith('/x-from'));
    expect(marks.map(({ message }) => `${JSON.parse(message)}.yaml`)).toEqual(marks.map(({ file }) => file));
    expect(new Set(marks.map(({ file }) => file)).size).toBe(6);
  });
  await fc.assert(property, { seed: 8, numRuns: 40 });
});

test('a key that comes through a merge key is placed at its anchor', async () => {
  const text = `${HEAD}x-a: &a { one: 1, two: 1 }\nx-b: &b { two: 2, three: 2 }\nx-c: { <<: [*a, *b], one: 3 }`;
  const rule = defineRule({
    ...everyNode,
    create({ document, report }) {
      for (const node of document.get('x-c').children()) report(node, `${node.key}=${node.value}`);
    },
  });
  const { findings } = await lint(fromMemory({ 'a.yaml': text }), { config: { extends: [], plugins: [rule] } });
  expect(findings.map(({ message, pointer, line }) => [message, pointer, line])).toEqual([
    ['two=1', '/x-a/two', 3],
    ['three=2', '/x-b/three', 4],
    ['one=3', '/x-c/one', 5],
  ]);
});
