import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** The `tsconfig.json` nearest to `file`, which is the one that a bundler takes. */
export function tsconfigOf(file: string): string | undefined {
  const folder = dirname(resolve(file));
  const path = join(folder, 'tsconfig.json');
  if (existsSync(path)) return path;
  return folder === dirname(folder) ? undefined : tsconfigOf(folder);
}
