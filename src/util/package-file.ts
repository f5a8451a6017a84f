import { dirname, join } from 'node:path';

/** A file of this package, by its path from the package's root. */
export function packageFile(path: string): string {
  // Not imported: `createRequire` would collide with the banner that users give esbuild.
  const own = process.getBuiltinModule('node:module').createRequire(import.meta.url);
  return join(dirname(own.resolve('routewright/package.json')), path);
}
