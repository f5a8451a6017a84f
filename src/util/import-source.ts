import { existsSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildFailure, Message } from 'esbuild';
import { tsconfigOf } from './tsconfig.js';

/** An import of a YAML file is its text, which is what `mergeSpecs` takes. */
export const YAML_AS_TEXT = { '.yaml': 'text', '.yml': 'text' } as const;

// The hooks are text, since Node.js loads them in another thread.
const MODULE_HOOK = String.raw`
import { readFileSync } from 'node:fs';

const isOwnScript = (url) => /^file:.*\.[jt]sx?$/.test(url) && !url.includes('/node_modules/');
const hasModuleSyntax = (url) => /(^|;)\s*(import[\s{*'"]|export[\s{*])/m.test(readFileSync(new URL(url), 'utf8'));

export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  return isOwnScript(found.url) && hasModuleSyntax(found.url) ? { ...found, format: 'module' } : found;
}`;

const YAML_HOOK = String.raw`
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export function load(url, context, next) {
  if (!/^file:[^?#]*\.ya?ml([?#]|$)/.test(url)) return next(url, context);
  const bytes = readFileSync(new URL(url));
  if (!isUtf8(bytes)) throw new Error(fileURLToPath(url) + ' must be saved as UTF-8 to be imported');
  const source = 'export default ' + JSON.stringify(new TextDecoder().decode(bytes));
  return { format: 'module', source, shortCircuit: true };
}`;

// Not imported: `createRequire` would collide with the banner that users give esbuild.
const nodeModule = () => process.getBuiltinModule('node:module');

let loadersReady: Promise<void> | undefined;

/** Imports a user's JavaScript or TypeScript file, and whatever it imports, with no build step. */
export async function importSource(file: string): Promise<Record<string, unknown>> {
  const path = resolve(file);
  if (!existsSync(path)) throw new Error(`${file} does not exist`);
  if (statSync(path).isDirectory()) throw new Error(`${file} is a folder; name the entry file`);
  loadersReady ??= registerLoaders(path);
  await loadersReady;
  const exported = await import(pathToFileURL(path).href).catch((error) => locate(error, path));
  // Outside a "type": "module" package the file is compiled to CommonJS, which nests its exports.
  return exported.default?.__esModule ? exported.default : exported;
}

function allowYamlImports(): void {
  registerHook(YAML_HOOK);
  const readYaml = (module: NodeJS.Module, path: string) => {
    try {
      module.exports = {
        __esModule: true,
        default: new TextDecoder('utf-8', { fatal: true }).decode(readFileSync(path)),
      };
    } catch (cause) {
      throw new Error(`${path} must be saved as UTF-8 to be imported`, { cause });
    }
  };
  for (const ending of Object.keys(YAML_AS_TEXT)) {
    // Not enumerable, or `require('./name')` would try these endings too.
    Object.defineProperty(nodeModule().createRequire(import.meta.url).extensions, ending, {
      value: readYaml,
      configurable: true,
    });
  }
}

async function registerLoaders(entry: string): Promise<void> {
  const tsconfig = tsconfigOf(entry);
  // tsx takes the working folder's, and this is the only way to tell both of its loaders otherwise. It comes before
  // any hook, since the hooks' thread copies the variables when it starts.
  if (tsconfig && tsconfig !== tsconfigOf('package.json')) process.env.TSX_TSCONFIG_PATH ??= tsconfig;

  // CommonJS has no top-level `await`. If the entry leads to one, the user's files that import or export are loaded as
  // ES modules, as they are in a bundle. This hook comes first, so that tsx takes the formats from it.
  const errors = /\.m[jt]s$/.test(entry) ? [] : await parseErrors(entry, 'cjs');
  if (errors.some(({ text }) => text.startsWith('Top-level await'))) registerHook(MODULE_HOOK);

  allowYamlImports();
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
  esm.register();
  cjs.register();
}

function registerHook(source: string): void {
  nodeModule().register(`data:text/javascript,${encodeURIComponent(source)}`);
}

/** Node does not say where an ES module has a syntax error. */
async function locate(error: unknown, entry: string): Promise<never> {
  const hasNoPlace = error instanceof SyntaxError && /^SyntaxError.*\n.*\(node:internal/.test(error.stack ?? '');
  const [first] = hasNoPlace ? await parseErrors(entry, 'esm') : [];
  if (!first?.location) throw error;
  const { file, line, column } = first.location;
  throw new Error(`${file}:${line}:${column + 1}: ${first.text}`, { cause: error });
}

/** What keeps `entry`, or a file of the user's that it leads to, from compiling to `format`. No code is run. */
async function parseErrors(entry: string, format: 'cjs' | 'esm'): Promise<Message[]> {
  const { build } = await import('esbuild');
  const options = { bundle: true, write: false, platform: 'node', packages: 'external', logLevel: 'silent' } as const;
  return build({ ...options, entryPoints: [entry], format, loader: YAML_AS_TEXT, external: ['file:*'] }).then(
    () => [],
    ({ errors = [] }: BuildFailure) => errors,
  );
}
