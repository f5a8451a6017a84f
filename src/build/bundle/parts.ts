import { resolve } from 'node:path';
import type { Metafile } from 'esbuild';
import { isInRoutewright, VALIDATORS } from './plugins.js';

/** A package, or the app's own code, and its share of the bundle. */
export interface Part {
  name: string;
  bytes: number;
}

/** The largest first. */
export function partsOf({ outputs }: Metafile): Part[] {
  const sizes = new Map<string, number>();
  for (const [path, { bytesInOutput }] of Object.values(outputs).flatMap(({ inputs }) => Object.entries(inputs))) {
    if (bytesInOutput === 0) continue;
    const name = partName(path);
    sizes.set(name, (sizes.get(name) ?? 0) + bytesInOutput);
  }
  return [...sizes].map(([name, bytes]) => ({ name, bytes })).sort((a, b) => b.bytes - a.bytes);
}

function partName(path: string): string {
  if (path === VALIDATORS) return 'precompiled validators';
  const installed = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1];
  return installed ?? (isInRoutewright(resolve(path)) ? 'routewright' : 'your code');
}
