import { type App, createApp } from '../app/create-app.js';
import { runtimeOf } from '../app/internals.js';
import type { Runtime } from '../app/runtime.js';
import { hasDocs, mapDocs } from '../openapi/docs/map-docs.js';
import { generateSpec } from '../openapi/generate/generate-spec.js';
import { asJson, asYaml } from '../openapi/output/plain-text.js';
import { packageFile } from '../tooling/package-file.js';

export interface DevDocs {
  path: string;
  /** Serves the pages, unless the app's own do. */
  runtime?: Runtime;
}

/**
 * The app's own docs if anyone may read them. Or else docs in an app beside it, which changes none of its routes and
 * meets none of its middleware.
 */
export function docsFor(app: App): DevDocs {
  const { table } = runtimeOf(app).definition;
  const routeAt = (path: string) => table.find('GET', { text: path, masked: path })?.route;
  const own = hasDocs(app);
  if (own && routeAt(own)?.resolveAccess().anonymous) return { path: own };

  const isTaken = routeAt('/docs') || table.routes.some(({ template }) => template.startsWith('/docs/'));
  const path = isTaken ? '/__docs' : '/docs';
  const document = () => generateSpec(app);
  const spec = { document, json: () => document().then(asJson), yaml: () => document().then(asYaml) };
  const docs = createApp({ name: app.name, health: false });
  mapDocs(docs, { path, spec, scripts: { redoc: packageFile('dist/redoc/redoc.standalone.js') } }).allowAnonymous();
  return { path, runtime: runtimeOf(docs) };
}
