import { checkOptionNames } from '../../util/option-names.js';

export interface Limits {
  /** Larger bodies get 413. Defaults to 6 MiB, all that Lambda delivers. */
  bodyBytes: number;
  /** Longer paths get 414. Defaults to 8,192 characters. */
  pathLength: number;
  /** Deeper JSON gets 400. Defaults to 128. */
  jsonDepth: number;
  /** Forms, multipart or not, with more fields get 400. Defaults to 1,000. */
  formFields: number;
}

const DEFAULTS: Limits = { bodyBytes: 6 * 1024 * 1024, pathLength: 8192, jsonDepth: 128, formFields: 1000 };

export function resolveLimits(chosen: Partial<Limits> = {}): Limits {
  checkOptionNames('limits', chosen, Object.keys(DEFAULTS));
  const limits = { ...DEFAULTS };
  for (const [name, value] of Object.entries(chosen)) {
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) throw new RangeError(`limits.${name} must be a number, 0 or more`);
    limits[name as keyof Limits] = value;
  }
  return limits;
}
