import type { App } from '../../router/app/create-app.js';
import { RUNTIME } from '../../router/app/internals.js';
import { importSource } from '../../util/import-source.js';

export interface LoadedEntry {
  file: string;
  /** The default export, or else the export named `app`. */
  app: App;
  exported: Readonly<Record<string, unknown>>;
}

/** Imports an entry file and finds its app. */
export async function loadApp(file: string): Promise<LoadedEntry> {
  const exported = await importSource(file);
  const app = [exported.default, exported.app].find((value) => typeof value === 'object' && value && RUNTIME in value);
  if (!app) throw new Error(`${file} exports no app. End it with: export default app;`);
  return { file, app: app as App, exported };
}
