// Builds dist/: the entry points, bundled so that a cold start opens few files, and their type declarations.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { generateLinterSources, writeLinterFiles } from './build-linter.mjs';
import { copyRedoc } from './copy-redoc.mjs';
import { inlineFindMyWay } from './inline-find-my-way.mjs';

const entryPoints = {
  index: 'src/index.ts',
  jwt: 'src/addons/jwt/index.ts',
  middleware: 'src/addons/middleware/index.ts',
  events: 'src/addons/events/index.ts',
  node: 'src/hosts/node/index.ts',
  testing: 'src/hosts/testing/index.ts',
  dynamodb: 'src/addons/dynamodb/index.ts',
  openapi: 'src/contract/index.ts',
  lint: 'src/lint/index.ts',
  'openapi-lint': 'src/cli/openapi-lint.ts',
  routewright: 'src/cli/routewright.ts',
  inspector: 'src/cli/inspector.ts',
  'dev-app': 'src/cli/dev-app.ts',
  // A file of its own, which `routewright build` swaps for precompiled validators.
  'schema-compiler': 'src/router/validation/schema-compiler.ts',
  // Likewise the first of these, for precompiled plans that the second runs.
  'strip-compiler': 'src/router/validation/strip-compiler.ts',
  precompiled: 'src/deploy/validators/bundled.ts',
  // Likewise, for the parts of the AWS SDK that the app needs, if any.
  'dynamodb-sdk': 'src/addons/dynamodb/dynamodb-sdk.ts',
};

rmSync('dist', { recursive: true, force: true });
await generateLinterSources();

const { outputFiles } = await build({
  entryPoints,
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  plugins: [inlineFindMyWay],
  logLevel: 'warning',
  write: false,
});

// Splitting leaves imports that only order side effects. We have none, and a user's bundler would warn of each.
const BARE_CHUNK_IMPORT = /^import "\.\/(chunks\/)?chunk-\w+\.js";\n/gm;
for (const { path, text } of outputFiles) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text.replace(BARE_CHUNK_IMPORT, ''), { mode: text.startsWith('#!') ? 0o755 : 0o644 });
}

await writeLinterFiles();
copyRedoc();

const declarations = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...declarations], { stdio: 'inherit' });
