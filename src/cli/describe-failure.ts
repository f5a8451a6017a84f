import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';

const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/gm;

/** The message and, if the user's own code led to it, where. `ROUTEWRIGHT_DEBUG` asks for the whole stack. */
export function describeFailure(error: unknown): string {
  if (process.env.ROUTEWRIGHT_DEBUG) return inspect(error);
  if (!(error instanceof Error)) return typeof error === 'string' ? error : inspect(error);
  const place = placeInUserCode(error.stack ?? '');
  return place ? `${error.message}\n  at ${place}` : error.message;
}

function placeInUserCode(stack: string): string | undefined {
  const ownFolder = join(dirname(createRequire(import.meta.url).resolve('routewright/package.json')), 'dist');
  for (const [, location = '', line, column] of stack.matchAll(FRAME)) {
    const path = location.startsWith('file:') ? fileURLToPath(location) : location;
    if (isAbsolute(path) && !path.startsWith(ownFolder) && !path.includes('node_modules')) {
      return `${relative('.', path)}:${line}:${column}`;
    }
  }
  return undefined;
}
