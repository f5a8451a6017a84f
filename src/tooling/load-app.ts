import type { App } from '../app/create-app.js';
import { RUNTIME } from '../app/internals.js';
import { importSource } from './import-source.js';

/** Imports an entry file and gives its app: the default export, or else the export named `app`. */
export async function loadApp(entry: string): Promise<App> {
  const exported = await importSource(entry);
  const app = [exported.default, exported.app].find((value) => typeof value === 'object' && value && RUNTIME in value);
  if (!app) throw new Error(`${entry} exports no app. End it with: export default app;`);
  return app as App;
}
