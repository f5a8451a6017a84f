import { describePlace } from '../../spec/load/locate.js';
import type { Source } from '../../spec/load/source.js';

export interface ConfigFault {
  path: readonly string[];
  message: string;
}

/** Throws one error for all the faults, each with its line if the config is from a file. */
export function refuseConfig(faults: readonly ConfigFault[], source: Source | undefined): void {
  if (faults.length === 0) return;
  const placeOf = (path: readonly string[]) =>
    source && path.length > 0 ? `${describePlace({ source, path })}: ` : '';
  throw new Error(faults.map(({ path, message }) => placeOf(path) + message).join('\n'));
}
