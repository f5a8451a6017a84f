import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const REQUIRE_SHIM = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

/** Minified ESM, as one would deploy it. Only a bundle that calls `require` pays for the shim. */
export async function bundleWithEsbuild({ app, alias }, folder) {
  const outfile = join(folder, 'index.mjs');
  const options = {
    entryPoints: [here(`apps/${app}.mjs`)],
    outfile,
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    target: 'node24',
    // lambda-api's optional S3 support, which Lambda's runtime provides.
    external: ['@aws-sdk/*'],
    alias,
    absWorkingDir: here('..'),
    logLevel: 'error',
  };
  await build(options);
  if (readFileSync(outfile, 'utf8').includes('Dynamic require of'))
    await build({ ...options, banner: { js: REQUIRE_SHIM } });
  return outfile;
}

export function bundleWithRoutewright({ app }, folder, env) {
  const command = [here('../../dist/routewright.js'), 'build', here(`apps/${app}.mjs`), '--out', folder];
  execFileSync(process.execPath, command, { env, stdio: ['ignore', 'ignore', 'inherit'] });
  return join(folder, 'index.mjs');
}
