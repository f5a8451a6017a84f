import { relative, sep } from 'node:path';
import { ON_ROUTE } from '../../router/routing/group.js';
import { framesOf } from '../../util/stack-frames.js';

export interface CodePlace {
  /** Relative to the working folder, with forward slashes. */
  file: string;
  line: number;
  column: number;
}

export type PlaceOf = (route: object) => CodePlace;

/** Notes where each route is mapped from now on. A route of unknown origin is placed at the top of `entry`. */
export function traceRoutes(entry: string): PlaceOf {
  const stacks = new WeakMap<object, Error>();
  Object.assign(globalThis, { [ON_ROUTE]: (route: object) => stacks.set(route, new Error()) });
  return (route) => {
    // The first frame is the hook above, and the second is the router that called it.
    const [, router, ...callers] = framesOf(stacks.get(route)?.stack ?? '');
    // A linked copy of this package is not under node_modules, and `implement` maps from another of its files.
    const built = /^.*[\\/]dist[\\/](?=chunks[\\/][^\\/]+$|index\.js$)/.exec(router?.path ?? '')?.[0];
    const isOurs = (path: string) => path === router?.path || (built !== undefined && path.startsWith(built));
    const caller = callers.find(({ path }) => !isOurs(path) && !path.includes(`${sep}node_modules${sep}`));
    const { path, line, column } = caller ?? { path: entry, line: 1, column: 1 };
    return { file: relative('.', path).replaceAll(sep, '/'), line, column };
  };
}
