// An esbuild plugin that puts find-my-way into dist/, without the whole modules that our trees have no use for.
// That lets an app be bundled as ESM with no `require` shim. The matching tests also run on dist/.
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

export const inlineFindMyWay = {
  name: 'inline-find-my-way',
  setup(build) {
    const unmatched = new Set(Object.keys(REPLACEMENTS));
    build.onResolve({ filter: /^find-my-way$/ }, () => ({ path: entry }));
    build.onResolve({ filter: /./ }, ({ path, importer }) => {
      if (!importer.startsWith(root) || !(path in REPLACEMENTS)) return undefined;
      unmatched.delete(path);
      return { path, namespace: 'trimmed' };
    });
    build.onLoad({ filter: /./, namespace: 'trimmed' }, ({ path }) => ({ contents: REPLACEMENTS[path] }));
    build.onLoad({ filter: /find-my-way[\\/]index\.js$/ }, ({ path }) => ({
      contents: `/*! find-my-way\n${readFileSync(join(root, 'LICENSE'), 'utf8')}*/\n${readFileSync(path, 'utf8')}`,
    }));
    build.onEnd(() => ({
      errors: [...unmatched].map((path) => ({ text: `find-my-way no longer imports ${path}; review its replacement` })),
    }));
  },
};
