import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A file of this package, by its path from the package's root. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('routewright/package.json')), path);
}
