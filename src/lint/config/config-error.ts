import { describePlace } from '../../spec/load/locate.js';
import type { Source } from '../../spec/load/source.js';

export interface ConfigFault {
  path: readonly string[];
  message: string;
}

/** One error for all the faults, each with its line if the config is from a file. */
export function configError(faults: readonly ConfigFault[], source: Source | undefined): Error {
  const placeOf = (path: readonly string[]) => {
    if (!source) return '';
    return `${path.length > 0 ? describePlace({ source, path }) : source.file}: `;
  };
  return new Error(faults.map(({ path, message }) => placeOf(path) + message).join('\n'));
}

export function refuseConfig(faults: readonly ConfigFault[], source: Source | undefined): void {
  if (faults.length > 0) throw configError(faults, source);
}
