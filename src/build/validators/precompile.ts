import { _ } from 'ajv/dist/2020.js';
import standalone from 'ajv/dist/standalone/index.js';
import { createAjv } from '../../validation/create-ajv.js';
import type { FaultMode } from '../../validation/json-schema.js';
import type { SchemaUse } from './collect-schemas.js';

/** ajv inlines a format that is a regular expression, and writes this only for the others. */
const FORMATS = _`require("ajv-formats/dist/formats.js").fullFormats`;

const UNSEEN_SCHEMA =
  'routewright build did not see this JSON Schema, so the bundle has no validator for it. Declare it as the entry ' +
  'loads, whatever the environment (validateResponses too), or build with --no-precompile: ';

/**
 * The source of a module that stands in for `schema-compiler.js`. A validator is found by its schema's JSON text, so
 * a schema that has changed since the build finds none, and is made only when it is first asked for.
 */
export function precompile(uses: readonly SchemaUse[]): string {
  const makers = new Map<string, Map<FaultMode, string>>();
  for (const use of uses) {
    const text = JSON.stringify(use.schema);
    const byMode = makers.get(text) ?? new Map<FaultMode, string>();
    makers.set(text, byMode);
    for (const mode of use.modes) if (!byMode.has(mode)) byMode.set(mode, makerOf(use, mode));
  }
  const entries = [...makers].map(
    ([text, byMode]) => `[${JSON.stringify(text)}, {${[...byMode].map(([mode, code]) => `${mode}${code}`)}}]`,
  );
  return `const makers = new Map([${entries.join(',\n')}]);
export function compile(schema, mode) {
  const text = JSON.stringify(schema);
  const byMode = makers.get(text);
  if (!byMode) throw new Error(${JSON.stringify(UNSEEN_SCHEMA)} + text.slice(0, 200));
  return (byMode[mode] ?? byMode.all ?? byMode.first)({});
}`;
}

/** The parameters and body of a method that gives the validator. */
function makerOf({ schema, place }: SchemaUse, mode: FaultMode): string {
  try {
    const ajv = createAjv(mode, { source: true, formats: FORMATS });
    return `(module) { ${standalone.default(ajv, ajv.compile(schema))}; return module.exports; }`;
  } catch (error) {
    throw new Error(`The schema for ${place} cannot be compiled: ${(error as Error).message}`);
  }
}
