import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';

const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/gm;

/** The frames of a stack trace that lie in a file, innermost first. */
export function framesOf(stack: string): { path: string; line: number; column: number }[] {
  return [...stack.matchAll(FRAME)]
    .map(([, location = '', line, column]) => ({
      path: location.startsWith('file:') ? fileURLToPath(location) : location,
      line: Number(line),
      column: Number(column),
    }))
    .filter(({ path }) => isAbsolute(path));
}
