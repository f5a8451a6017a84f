import type { App } from '../../router/app/create-app.js';
import { runtimeOf } from '../../router/app/internals.js';
import { checkOptionNames } from '../../util/option-names.js';

export interface GenerateOptions {
  /** The title defaults to the app's name, and the version to 1.0.0. */
  info?: { title?: string; version?: string; description?: string; [field: string]: unknown } | undefined;
  /** The app's `basePath` is added to each URL that does not end with it. */
  servers?: readonly { url: string; description?: string; [field: string]: unknown }[] | undefined;
  /** The ways to authenticate, by name; any one of them will do. Defaults to a bearer JWT. */
  securitySchemes?: Readonly<Record<string, { type: string; [field: string]: unknown }>> | undefined;
  /** Also describes the hidden routes, which the health endpoints and the docs pages are among. */
  includeHidden?: boolean | undefined;
}

const OPTION_NAMES = ['info', 'servers', 'securitySchemes', 'includeHidden'];

/** Registered, since a command-line tool and the app that it loads may each have their own copy of us. */
const OPTIONS = Symbol.for('routewright.specOptions');

const holderOf = (app: App) => runtimeOf(app).definition as { [OPTIONS]?: GenerateOptions };

/**
 * Says what the routes cannot say of an app's spec, once, for `generateSpec`, the docs pages and the command line.
 *
 * @example
 * describeApi(app, { info: { title: 'Items API', version: '2.1.0' } });
 */
export function describeApi(app: App, options: GenerateOptions): void {
  holderOf(app)[OPTIONS] = generateOptionsOf(app, options);
}

/** What `describeApi` was given, under `overrides`. */
export function generateOptionsOf(app: App, overrides: GenerateOptions): GenerateOptions {
  checkOptionNames('The generated spec', overrides, OPTION_NAMES);
  if (overrides.securitySchemes && Object.keys(overrides.securitySchemes).length === 0) {
    throw new TypeError('securitySchemes needs a scheme: with none, every operation would read as public');
  }
  const declared = holderOf(app)[OPTIONS];
  return { ...declared, ...given(overrides), info: { ...declared?.info, ...given(overrides.info ?? {}) } };
}

const given = (object: object) => Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));
