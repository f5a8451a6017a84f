import { transform } from 'esbuild';
import type { Definition } from '../../router/app/definition.js';
import { refuseSkippedChecks } from '../../router/validation/schema-mistakes.js';
import { StripPlanner } from '../../router/validation/strip-planner.js';
import { packageFile } from '../../util/package-file.js';
import { fingerprint, textOf, type ValidatorIndex } from './bundled.js';
import type { SchemaUse } from './collect-schemas.js';
import { ValidatorCode } from './validator-code.js';

/** All that standalone code requires of ajv. It inlines a format that is a regular expression. */
const AJV_HELPERS = ['ajv/dist/runtime/equal', 'ajv/dist/runtime/ucs2length', 'ajv-formats/dist/formats'];
const OWN_HELPER = './keyword-checks';

const NO_STRIPPING = `export function checkRoutes() {
  throw new Error('routewright build did not see stripUndeclared. Set it whatever the environment, or build with --no-precompile');
}
export const compile = checkRoutes;`;

const runtimeFile = () => JSON.stringify(packageFile('dist/precompiled.js'));

export interface Precompiled {
  /** The source of a module that stands in for `schema-compiler.js`. */
  module: string;
  /** A declaration that it needs at the top of the bundle. The bundler would print it in a form slower to scan. */
  prelude: string;
  /** The source of a module that stands in for `strip-compiler.js`. */
  stripModule: string;
}

export async function precompile(uses: readonly SchemaUse[], app?: Definition): Promise<Precompiled> {
  const code = new ValidatorCode();
  const index: ValidatorIndex = {};
  for (const { schema, place, modes } of uses) {
    const key = fingerprint(textOf(schema));
    const positions = index[key] ?? {};
    index[key] = positions;
    try {
      refuseSkippedChecks(schema);
      for (const mode of modes) positions[mode] ??= code.add(schema, mode);
    } catch (error) {
      throw new Error(`The schema for ${place} cannot be compiled: ${(error as Error).message}`);
    }
  }
  const codes = await Promise.all(code.sources.map(minify));
  const isUsed = (helper: string) => codes.some((each) => each.includes(`require("${helper}")`));
  const helpers = [
    ...AJV_HELPERS.filter(isUsed).map((name) => `'${name}': () => require('${name}.js')`),
    ...(isUsed(OWN_HELPER) ? [`'${OWN_HELPER}': () => keywordChecks`] : []),
  ];
  const module = `import { keywordChecks, linkValidators } from ${runtimeFile()};
export const compile = linkValidators(${JSON.stringify(index)}, ${codes.length > 0 ? 'routewrightValidators' : '[]'}, { ${helpers.join(', ')} });`;
  const stripModule = app?.settings.stripUndeclared ? await stripModuleOf(app) : NO_STRIPPING;
  return { module, stripModule, prelude: codes.length > 0 ? `const routewrightValidators=[${codes.map(quote)}];` : '' };
}

async function stripModuleOf({ table }: Definition): Promise<string> {
  const planner = new StripPlanner();
  const plans: Record<string, string> = {};
  for (const route of table.routes) {
    if (route.schemas) plans[`${route.method} ${route.template}`] = JSON.stringify(await planner.plan(route));
  }
  const parameters = [plans, JSON.stringify(planner.rules)].map((each) => JSON.stringify(each));
  return `import { linkStrippers } from ${runtimeFile()};
export const { checkRoutes, compile } = linkStrippers(${parameters.join(', ')});`;
}

async function minify(source: string): Promise<string> {
  const { code } = await transform(source, { minify: true, format: 'cjs', target: 'node20.19' });
  return code.trimEnd();
}

/** In single quotes, of which the code has few. It is ASCII. */
function quote(code: string): string {
  return `'${code.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`;
}
