import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseErrors } from './parse-errors.js';
import { allowTopLevelAwait } from './top-level-await.js';
import { tsconfigOf } from './tsconfig.js';

let loaderRegistered = false;

/** Imports a user's JavaScript or TypeScript file, and whatever it imports, with no build step. */
export async function importSource(file: string): Promise<Record<string, unknown>> {
  const path = resolve(file);
  if (!existsSync(path)) throw new Error(`${file} does not exist`);
  if (statSync(path).isDirectory()) throw new Error(`${file} is a folder; name the entry file`);
  if (!loaderRegistered) {
    loaderRegistered = true;
    // First, so that tsx takes the formats from it.
    if (!/\.m[jt]s$/.test(path)) await allowTopLevelAwait(path);
    const tsconfig = tsconfigOf(path);
    // tsx takes the working folder's, and this is the only way to tell both of its loaders otherwise.
    if (tsconfig && tsconfig !== tsconfigOf('package.json')) process.env.TSX_TSCONFIG_PATH ??= tsconfig;
    const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
    esm.register();
    cjs.register();
  }
  const exported = await import(pathToFileURL(path).href).catch((error) => locate(error, path));
  // Outside a "type": "module" package the file is compiled to CommonJS, which nests its exports.
  return exported.default?.__esModule ? exported.default : exported;
}

/** Node does not say where an ES module has a syntax error. */
async function locate(error: unknown, entry: string): Promise<never> {
  const hasNoPlace = error instanceof SyntaxError && /^SyntaxError.*\n.*\(node:internal/.test(error.stack ?? '');
  const [first] = hasNoPlace ? await parseErrors(entry, 'esm') : [];
  if (!first?.location) throw error;
  const { file, line, column } = first.location;
  throw new Error(`${file}:${line}:${column + 1}: ${first.text}`, { cause: error });
}
