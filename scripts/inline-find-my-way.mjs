// An esbuild plugin that puts find-my-way into dist/, without the parts that src/routing/tree.ts never reaches. That
// halves its size, and lets an app be bundled as ESM with no `require` shim. The matching tests also run on dist/.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const entry = createRequire(import.meta.url).resolve('find-my-way');
const root = dirname(entry);

const UNUSED = 'module.exports = {}';
const REPLACEMENTS = {
  // Loading the real one takes longer than building a tree.
  'node:assert': 'module.exports = (holds, message) => { if (!holds) throw new Error(message) }',
  // It parses find-my-way's own expressions on every import. Ours are built to be linear.
  'safe-regex2': 'module.exports = () => true',
  // Only reached for a duplicate route, which the route table has refused by then.
  'fast-deep-equal': 'module.exports = () => true',
  'fast-querystring': UNUSED,
  './lib/pretty-print': UNUSED,
  './lib/compiler': UNUSED,
  // Our routes have no host or version constraints.
  './lib/constrainer': 'module.exports = class { strategies = {}; validateConstraints() {} noteUsage() {} }',
};

const USED_METHODS = ['on', '_on', 'find', '_onBadUrl', '_onMaxParamLength'];

/** A bundler keeps every method that is assigned to a prototype, called or not. */
function dropUnusedMethods(source) {
  return source.replace(/^Router\.prototype\.(\w+) = .*?^\}$/gms, (code, name) =>
    USED_METHODS.includes(name) ? code : '',
  );
}

export const inlineFindMyWay = {
  name: 'inline-find-my-way',
  setup(build) {
    build.onResolve({ filter: /^find-my-way$/ }, () => ({ path: entry }));
    build.onResolve({ filter: /./ }, ({ path, importer }) =>
      importer.startsWith(root) && path in REPLACEMENTS ? { path, namespace: 'trimmed' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'trimmed' }, ({ path }) => ({ contents: REPLACEMENTS[path] }));
    build.onLoad({ filter: /find-my-way[\\/]index\.js$/ }, ({ path }) => ({
      contents: `/*! find-my-way\n${readFileSync(join(root, 'LICENSE'), 'utf8')}*/\n${dropUnusedMethods(readFileSync(path, 'utf8'))}`,
    }));
  },
};
