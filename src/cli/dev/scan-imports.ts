import { resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { ownFileTest } from './source-files.js';

const CODE = /\.[cm]?[jt]sx?$/;
const ENDINGS = ['', '.ts', '.tsx', '.mts', '.cts', '.js', '.json', '/index.ts', '/index.js'];

/** The user's files that `entry` leads to. It runs no code, so it also finds those that are broken or still missing. */
export async function scanImports(entry: string): Promise<Set<string>> {
  const files = new Set([resolve(entry)]);
  const isOwn = ownFileTest();
  const recorder: Plugin = {
    name: 'record-imports',
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, async ({ path: specifier, kind, importer, resolveDir, pluginData }) => {
        if (pluginData === recorder) return undefined;
        const { path } = await bundler.resolve(specifier, { kind, importer, resolveDir, pluginData: recorder });
        if (isOwn(path)) files.add(path);
        if (!path) for (const file of placesOf(specifier, resolveDir)) files.add(file);
        return isOwn(path) && CODE.test(path) ? { path } : { external: true };
      });
    },
  };
  const options = { bundle: true, write: false, platform: 'node', format: 'esm', logLevel: 'silent' } as const;
  // Loading the app reports whatever is wrong with it.
  await build({ ...options, entryPoints: [resolve(entry)], plugins: [recorder] }).catch(() => {});
  return files;
}

/** Where a missing import may appear. */
function placesOf(specifier: string, folder: string): string[] {
  if (!specifier.startsWith('.')) return [resolve('node_modules', specifier, 'package.json')];
  const path = resolve(folder, specifier);
  return [path, ...ENDINGS.map((ending) => resolve(path.replace(CODE, '') + ending))];
}
