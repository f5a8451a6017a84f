import type { Runtime } from './runtime.js';

/** A registered symbol, since a command-line tool and the app that it loads may each have their own copy of us. */
export const RUNTIME = Symbol.for('routewright.runtime');

/** How the opt-in parts and the tools get behind an app's public face. */
export function runtimeOf(app: unknown): Runtime {
  const runtime = (app as { [RUNTIME]?: Runtime } | undefined)?.[RUNTIME];
  if (!runtime) throw new TypeError('Expected an app made by createApp');
  return runtime;
}
