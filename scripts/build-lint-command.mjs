// Builds the `openapi-lint` command as one CommonJS file. Split into shared chunks like the library, it opened some
// forty modules before it read a spec, which was a third of a small run. What the source imports lazily stays lazy.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'dist/lint-command';

/**
 * A run is short and keeps most of what it makes. So a young generation that grows only takes fresh memory, and the
 * slowest compiler seldom earns back its time. V8 complains of a flag that it lacks, so these are set only where they
 * were measured. A changed flag voids the compiled code of Node's own modules, so the largest are loaded first.
 *
 * The compile cache, from Node 22 on, covers only what is loaded after it is turned on.
 */
const LAUNCHER = `#!/usr/bin/env node
if (process.versions.node.startsWith('24.')) {
  process.getBuiltinModule('node:child_process');
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--semi-space-growth-factor=1 --invocation-count-for-turbofan=30000');
}
const { createRequire, enableCompileCache } = process.getBuiltinModule('node:module');
enableCompileCache?.();
createRequire(import.meta.url)('./lint-command/main.cjs');
`;

const OPTIONS = {
  outdir: FOLDER,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  logLevel: 'warning',
};

export async function buildLintCommand() {
  /** A run needs one of the three grammars, each as large as the rest of the command, so they get files of their own. */
  const grammars = {};
  const grammarsApart = {
    name: 'grammars-apart',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /-grammar\.generated\.js$/ }, ({ path, resolveDir }) => {
        const name = basename(path, '.js');
        grammars[name] = `${resolveDir}/${path}`;
        return { path: name, namespace: 'grammar' };
      });
      onResolve({ filter: /\.cjs$/, namespace: 'grammar' }, () => ({ external: true }));
      onLoad({ filter: /./, namespace: 'grammar' }, ({ path }) => ({
        contents: `export default require('./${path}.cjs').default;`,
      }));
    },
  };
  await build({
    ...OPTIONS,
    entryPoints: { main: 'src/cli/openapi-lint.ts' },
    define: { 'import.meta.url': 'ownUrl' },
    banner: { js: `'use strict';\nconst ownUrl = require('node:url').pathToFileURL(__filename).href;` },
    plugins: [grammarsApart],
  });
  await build({ ...OPTIONS, entryPoints: grammars, minify: true });
  writeFileSync('dist/openapi-lint.js', LAUNCHER, { mode: 0o755 });
}
