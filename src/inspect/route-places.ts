import { isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ON_ROUTE } from '../routing/group.js';

export interface CodePlace {
  /** Relative to the working folder, with forward slashes. */
  file: string;
  line: number;
  column: number;
}

export type PlaceOf = (route: object) => CodePlace;

const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/gm;

/** Notes where each route is mapped from now on. A route of unknown origin is placed at the top of `entry`. */
export function traceRoutes(entry: string): PlaceOf {
  const stacks = new WeakMap<object, Error>();
  Object.assign(globalThis, { [ON_ROUTE]: (route: object) => stacks.set(route, new Error()) });
  return (route) => {
    // The first frame is the hook above, and the second is the router that called it.
    const [, router, ...callers] = framesOf(stacks.get(route)?.stack ?? '');
    const caller = callers.find(({ path }) => path !== router?.path && !path.includes(`${sep}node_modules${sep}`));
    const { path, line, column } = caller ?? { path: entry, line: 1, column: 1 };
    return { file: relative('.', path).replaceAll(sep, '/'), line, column };
  };
}

function framesOf(stack: string) {
  return [...stack.matchAll(FRAME)]
    .map(([, location = '', line, column]) => ({
      path: location.startsWith('file:') ? fileURLToPath(location) : location,
      line: Number(line),
      column: Number(column),
    }))
    .filter(({ path }) => isAbsolute(path));
}
