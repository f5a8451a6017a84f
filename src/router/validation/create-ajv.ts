import { Ajv2020, type Options, type ValidateFunction } from 'ajv/dist/2020.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import type { FaultMode } from './json-schema.js';
import { amendKeywords, markDefaults } from './keywords.js';
import { defaultsIn, toPlainSchema } from './plain-schema.js';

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
export function buildValidator(
  schema: object,
  mode: FaultMode,
  code?: Options['code'],
): { ajv: Ajv2020; validate: ValidateFunction } {
  // An instance of its own, so that schemas which share an `$id` do not meet.
  const ajv = createAjv(mode, code);
  return { ajv, validate: ajv.compile(compilableSchema(schema)) };
}

/** A plain copy, less the defaults that break their own schema: ajv would fill them in, and then blame the client. */
export function compilableSchema(written: object): object {
  const plain = toPlainSchema(written);
  let ajv: Ajv2020 | undefined;
  for (const { schema, pointer } of defaultsIn(plain)) {
    ajv ??= createAjv('first').addSchema(plain, 'root');
    const validate = ajv.getSchema(`root#${pointer.split('/').map(encodeURIComponent).join('/')}`);
    if (validate?.(structuredClone(schema.default)) !== false) continue;
    delete schema.default;
    warnOnce(`The default at #${pointer} is not used, because it breaks its schema: ${validate.errors?.[0]?.message}`);
  }
  markDefaults(plain);
  return plain;
}

const warned = new Set<string>();

/** Node prints it both in a function's log and during a build. */
function warnOnce(message: string): void {
  if (!warned.has(message)) process.emitWarning(message, 'RoutewrightWarning');
  warned.add(message);
}

export function createAjv(mode: FaultMode, code?: Options['code']): Ajv2020 {
  const ajv = new Ajv2020({
    allErrors: mode === 'all',
    useDefaults: true,
    formats: fullFormats,
    // `toString` is not a field that every body has.
    ownProperties: true,
    // OpenAPI adds keywords and formats of its own.
    strict: false,
    strictNumbers: true,
    logger: false,
    // Compiling the meta-schema would double the time of the first validation.
    meta: false,
    validateSchema: false,
    code: { ...code, regExp },
  });
  return amendKeywords(ajv);
}
