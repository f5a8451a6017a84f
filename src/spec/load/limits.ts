/** Bounds on what a spec may cost to read. Past one, the file is refused with a `syntax` finding. */
export interface SpecLimits {
  /** The size of one file. Default: 100 MiB. */
  fileBytes: number;
  /** How deeply objects and arrays may nest. Default: 200; at most 500. */
  depth: number;
  /** How many nodes YAML aliases, or references that are written out in place, may repeat. Default: 1,000,000. */
  aliasNodes: number;
}

const DEFAULTS: SpecLimits = { fileBytes: 104_857_600, depth: 200, aliasNodes: 1_000_000 };

/** Walking and validating recurse, and a document much deeper than this would overflow the stack. */
export const DEEPEST = 500;

export function resolveLimits(chosen: Partial<SpecLimits> = {}): SpecLimits {
  const limits = { ...DEFAULTS };
  for (const name of Object.keys(DEFAULTS) as (keyof SpecLimits)[]) {
    limits[name] = chosen[name] ?? DEFAULTS[name];
    if (!Number.isSafeInteger(limits[name]) || limits[name] < 1) {
      throw new RangeError(`limits.${name} must be a positive integer`);
    }
  }
  if (limits.depth > DEEPEST) throw new RangeError(`limits.depth must be at most ${DEEPEST}`);
  return limits;
}
