import { _ } from 'ajv/dist/2020.js';
import standalone from 'ajv/dist/standalone/index.js';
import { transform } from 'esbuild';
import type { Definition } from '../../router/app/definition.js';
import { createAjv, withoutRepeatedIds } from '../../router/validation/create-ajv.js';
import type { FaultMode } from '../../router/validation/json-schema.js';
import { refuseSkippedChecks } from '../../router/validation/schema-mistakes.js';
import type { SchemaUse } from './collect-schemas.js';

/** All that standalone code requires. ajv inlines a format that is a regular expression. */
const HELPERS = ['ajv/dist/runtime/equal', 'ajv/dist/runtime/ucs2length', 'ajv-formats/dist/formats'];
const FORMATS = _`require("ajv-formats/dist/formats").fullFormats`;

const UNSEEN_SCHEMA =
  'routewright build did not see this JSON Schema, so the bundle has no validator for it. Declare it as the entry ' +
  'loads, whatever the environment (validateResponses too), or build with --no-precompile: ';

export interface Precompiled {
  /** The source of a module that stands in for `schema-compiler.js`. */
  module: string;
  /** A declaration that it needs at the top of the bundle. The bundler would print it in a form slower to scan. */
  prelude: string;
  /** The source of a module that stands in for `strip-compiler.js`. */
  stripModule: string;
}

/**
 * A validator is found by its schema's JSON text, so a schema that has changed since the build finds none. Its code is
 * kept as a string until then: V8 checks the syntax of every function at start-up, even of those that never run.
 */
export async function precompile(uses: readonly SchemaUse[], _app?: Definition): Promise<Precompiled> {
  const codes: string[] = [];
  const indexesByText = new Map<string, Partial<Record<FaultMode, number>>>();
  for (const use of uses) {
    const text = JSON.stringify(use.schema);
    const indexes = indexesByText.get(text) ?? {};
    indexesByText.set(text, indexes);
    for (const mode of use.modes) indexes[mode] ??= codes.push(await standaloneCode(use, mode)) - 1;
  }
  const helpers = HELPERS.filter((name) => codes.some((code) => code.includes(`require("${name}")`)));
  const module = `const indexesByText = new Map(${JSON.stringify([...indexesByText])});
const helpers = { ${helpers.map((name) => `'${name}': () => require('${name}.js')`).join(', ')} };

export function compile(schema, mode) {
  const text = JSON.stringify(schema);
  const indexes = indexesByText.get(text);
  if (!indexes) throw new Error(${JSON.stringify(UNSEEN_SCHEMA)} + text.slice(0, 200));
  // The modes differ only in how many faults they list.
  const code = routewrightValidators[indexes[mode] ?? indexes.all ?? indexes.first];
  const made = {};
  new Function('module', 'require', code)(made, (name) => helpers[name]());
  return made.exports;
}`;
  const stripModule =
    'export function checkRoutes() { throw new Error("stripUndeclared is not available yet"); }\nexport const compile = checkRoutes;';
  return { module, stripModule, prelude: codes.length > 0 ? `const routewrightValidators=[${codes.map(quote)}];` : '' };
}

/** In single quotes, of which the code has few. It is ASCII. */
function quote(code: string): string {
  return `'${code.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`;
}

async function standaloneCode({ schema, place }: SchemaUse, mode: FaultMode): Promise<string> {
  try {
    refuseSkippedChecks(schema);
    const ajv = createAjv(mode, { source: true, formats: FORMATS });
    const source = standalone.default(ajv, ajv.compile(withoutRepeatedIds(schema)));
    const { code } = await transform(source, { minify: true, format: 'cjs', target: 'node20.19' });
    return code.trimEnd();
  } catch (error) {
    throw new Error(`The schema for ${place} cannot be compiled: ${(error as Error).message}`);
  }
}
