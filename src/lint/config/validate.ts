import type { Ajv, ErrorObject } from 'ajv';
import { parsePointer } from '../../util/pointer.js';
import { didYouMean } from '../suggest.js';
import type { ConfigFault } from './config-error.js';

const TYPE_NAMES: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  integer: 'a whole number',
  number: 'a number',
  object: 'an object',
  string: 'a string',
};

const OTHER_TOOLS_LEVELS = new Map<unknown, string>([
  ['warning', 'warn'],
  ['hint', 'info'],
  [false, 'off'],
]);

/** Checks the value at `base` in the config. ajv is loaded only now, so that a run with no config does without it. */
export async function validate(value: unknown, schema: object, base: readonly string[] = []): Promise<ConfigFault[]> {
  const { Ajv } = await import('ajv');
  // Compiling the meta-schema would take most of the time.
  const options = { meta: false, validateSchema: false, code: { optimize: false } };
  const ajv: Ajv = new Ajv({ ...options, allErrors: true, verbose: true, strict: false, logger: false });
  ajv.validate(schema, value);
  return (ajv.errors ?? []).filter(({ keyword }) => keyword !== 'if').map((error) => explain(error, base));
}

function explain({ keyword, instancePath, params, parentSchema, data, message }: ErrorObject, base: readonly string[]) {
  const path = [...base, ...parsePointer(instancePath)];
  const subject = path.length > 0 ? `"${path.join('.')}"` : 'The config';
  if (keyword === 'additionalProperties') {
    const key: string = params.additionalProperty;
    const known = Object.keys(parentSchema?.properties ?? {});
    const advice = didYouMean(key, known) || ` It takes ${known.filter((name) => name !== '$schema').join(', ')}.`;
    return { path: [...path, key], message: `${subject} has no option "${key}".${advice}` };
  }
  if (keyword === 'enum') {
    const allowed: string[] = params.allowedValues.map(String);
    const meant = OTHER_TOOLS_LEVELS.get(data);
    const advice = meant && allowed.includes(meant) ? ` Did you mean "${meant}"?` : didYouMean(String(data), allowed);
    const some = allowed.length > 12 ? `${allowed.slice(0, 12).join(', ')} and others` : allowed.join(', ');
    return { path, message: `${subject} must be one of ${some}, not ${JSON.stringify(data)}.${advice}` };
  }
  if (keyword === 'const')
    return { path, message: `${subject} must be ${params.allowedValue}, not ${JSON.stringify(data)}.` };
  if (keyword === 'required' || keyword === 'dependencies') {
    return { path, message: `${subject} needs "${params.missingProperty}".` };
  }
  if (keyword !== 'type') return { path, message: `${subject} ${message}.` };
  const types = [params.type].flat().map((type: string) => TYPE_NAMES[type] ?? type);
  const advice = params.type === 'string' && typeof data === 'number' ? ' Put it in quotes.' : '';
  return { path, message: `${subject} must be ${types.join(' or ')}.${advice}` };
}
