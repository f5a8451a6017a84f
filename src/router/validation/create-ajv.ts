import { Ajv2020, type Options } from 'ajv/dist/2020.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import type { FaultMode } from './json-schema.js';
import { acceptTupleItems } from './tuple-items.js';

/** Patterns written for API Gateway often escape characters, such as `\-` and `\_`, that Unicode mode refuses. */
const regExp = Object.assign(
  (pattern: string, flags: string) => {
    try {
      return new RegExp(pattern, flags);
    } catch {
      return new RegExp(pattern);
    }
  },
  // The same, for standalone code.
  { code: '((pattern, flags) => { try { return new RegExp(pattern, flags) } catch { return new RegExp(pattern) } })' },
);

/** The one place that sets how JSON Schemas are read, at run time and when they are precompiled. */
export function createAjv(mode: FaultMode, code?: Options['code']): Ajv2020 {
  const ajv = new Ajv2020({
    allErrors: mode === 'all',
    useDefaults: true,
    formats: fullFormats,
    // `toString` is not a field that every body has.
    ownProperties: true,
    // Without it, 19.99 is no multiple of 0.01.
    multipleOfPrecision: 6,
    // OpenAPI adds keywords and formats of its own.
    strict: false,
    strictNumbers: true,
    logger: false,
    // Compiling the meta-schema would double the time of the first validation.
    meta: false,
    validateSchema: false,
    code: { ...code, regExp },
  });
  return acceptTupleItems(ajv);
}

/** ajv refuses an `$id` that occurs twice, as it does when one named schema is the type of two fields. */
export function withoutRepeatedIds(schema: object): object {
  const seen = new Set<string>();
  const json = JSON.stringify(schema, (_, node) => {
    if (typeof node?.$id !== 'string') return node;
    const { $id, ...rest } = node;
    if (seen.has($id)) return JSON.stringify(rest).includes('"$ref":"#') ? { $ref: $id } : rest;
    seen.add($id);
    return node;
  });
  return JSON.parse(json);
}
