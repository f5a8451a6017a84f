import { transform } from 'esbuild';
import type { Definition } from '../../router/app/definition.js';
import { refuseSkippedChecks } from '../../router/validation/schema-mistakes.js';
import { StripPlanner } from '../../router/validation/strip-planner.js';
import { errorsAsRoute, type StrippedRoute } from '../../router/validation/strip-routes.js';
import { fingerprint, textOf, type ValidatorIndex } from './bundled.js';
import type { SchemaUse } from './collect-schemas.js';
import { shorten } from './shorten.js';
import { addSideFile, runtimeFile, SIDE_FILE_FROM, type SideFiles } from './side-files.js';
import { ValidatorCode } from './validator-code.js';

/** All that standalone code requires of ajv. It inlines a format that is a regular expression. */
const AJV_HELPERS = ['ajv/dist/runtime/equal', 'ajv/dist/runtime/ucs2length', 'ajv-formats/dist/formats'];
const OWN_HELPER = './keyword-checks';

/** Less code than this is not worth the time that expanding it takes. */
const SHORTEN_FROM = 128 * 1024;

const NO_STRIPPING = `export function checkRoutes() {
  throw new Error('routewright build did not see stripUndeclared. Set it whatever the environment, or build with --no-precompile');
}
export const compile = checkRoutes;`;

export interface Precompiled {
  /** The source of a module that stands in for `schema-compiler.js`. */
  module: string;
  /** A declaration that it needs at the top of the bundle. The bundler would print it in a form slower to scan. */
  prelude: string;
  /** The source of a module that stands in for `strip-compiler.js`. */
  stripModule: string;
  /** What those modules read from files beside the bundle. */
  sideFiles: SideFiles;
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
  const sideFiles: SideFiles = new Map();
  // Only under `implement`: an app with schemas of its own is promised a bundle that is complete in one file.
  const mayGoAside = app?.table.routes.some((route: StrippedRoute) => route.isImplemented) ?? false;
  const goesAside = (texts: string[]) => mayGoAside && lengthOf(texts) > SIDE_FILE_FROM;

  const isShortened = lengthOf(codes) > SHORTEN_FROM;
  const stored = isShortened ? shorten(codes) : codes;
  const isInline = stored.length > 0 && !goesAside(stored);
  const inline = `const textAt = (position) => ${isInline ? 'routewrightValidators[position]' : "''"};`;
  const module = `import { expanding, keywordChecks, linkValidators } from ${runtimeFile()};
${goesAside(stored) ? addSideFile(sideFiles, 'validators.txt', stored) : inline}
export const compile = linkValidators(${JSON.stringify(index)}, ${isShortened ? 'expanding(textAt)' : 'textAt'}, { ${helpers} });`;
  const prelude = isInline ? `const routewrightValidators=[${stored.map(quote)}];` : '';
  if (!app?.settings.stripUndeclared) return { module, stripModule: NO_STRIPPING, prelude, sideFiles };

  const { plans, rules } = await planStripping(app);
  const stripModule = `import { linkStrippers } from ${runtimeFile()};
${goesAside([rules]) ? addSideFile(sideFiles, 'fields.txt', [rules]) : `const textAt = () => ${JSON.stringify(rules)};`}
export const { checkRoutes, compile } = linkStrippers(${JSON.stringify(plans)}, () => textAt(0));`;
  return { module, stripModule, prelude, sideFiles };
}

const lengthOf = (texts: readonly string[]) => texts.reduce((sum, { length }) => sum + length, 0);

async function planStripping({
  table,
  settings,
}: Definition): Promise<{ plans: Record<string, string>; rules: string }> {
  const planner = new StripPlanner();
  const plans: Record<string, string> = {};
  for (const route of [...table.routes, errorsAsRoute(settings.errorFormat)]) {
    if (route.schemas) plans[`${route.method} ${route.template}`] = JSON.stringify(await planner.plan(route));
  }
  return { plans, rules: JSON.stringify(planner.rules) };
}

async function minify(source: string): Promise<string> {
  const { code } = await transform(source, { minify: true, format: 'cjs', target: 'node20.19' });
  return code.trimEnd();
}

/** In single quotes, of which the code has few. It is ASCII. */
function quote(code: string): string {
  return `'${code.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`;
}
