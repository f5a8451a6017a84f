import type { RequestContext } from '../../router/app/context.js';
import type { App } from '../../router/app/create-app.js';
import { runtimeOf } from '../../router/app/internals.js';
import type { DeclarationBuilder } from '../../router/routing/declaration.js';
import type { SpecProvider } from '../../spec/provider.js';
import { checkOptionNames } from '../../util/option-names.js';
import type { DocsSite, ResourceName } from './docs-site.js';
import type { ViewerName } from './viewers.js';

export interface DocsOptions {
  /** Defaults to `/docs`. */
  path?: string | undefined;
  /** An OpenAPI document, or a provider of one. Defaults to the spec generated from the app's routes. */
  spec?: object | SpecProvider | undefined;
  /** Defaults to both. The first is also served at `path` itself. */
  pages?: readonly ViewerName[] | undefined;
  /** Files that hold the viewers' standalone scripts. Each is put in its page, in place of the one on the CDN. */
  scripts?: { readonly [Name in ViewerName]?: string | URL | undefined } | undefined;
}

const VIEWER_NAMES: readonly ViewerName[] = ['redoc', 'scalar'];

/** Registered, since a command-line tool and the app that it loads may each have their own copy of us. */
const DOCS_PATH = Symbol.for('routewright.docsPath');

const holderOf = (app: App) => runtimeOf(app).definition as { [DOCS_PATH]?: string };

/**
 * Serves `/docs`, `/docs/redoc`, `/docs/scalar`, `/docs/openapi.json` and `/docs/openapi.yaml`. Like any route they
 * need an authenticated caller, until the group that this gives is told otherwise.
 *
 * @example
 * mapDocs(app).allowAnonymous();
 */
export function mapDocs(app: App, options: DocsOptions = {}): DeclarationBuilder {
  const holder = holderOf(app);
  checkOptions(options);
  const { path = '/docs', pages = VIEWER_NAMES } = options;
  let site: DocsSite | undefined;
  const serve = (name: ResourceName) => async (context: RequestContext) => {
    // Loaded on use, so that a cold start pays only for the routes below.
    const { DocsSite } = await import('./docs-site.js');
    site ??= new DocsSite(app, options);
    return site.answer(name, context);
  };

  const group = app.routes
    .mapGroup(path)
    .hidden()
    .withHeader('Cache-Control', 'private, no-cache')
    .withHeader('X-Content-Type-Options', 'nosniff');
  if (pages[0]) group.mapGet('/', serve(pages[0]));
  for (const page of pages) group.mapGet(`/${page}`, serve(page));
  group.mapGet('/openapi.json', serve('json'));
  group.mapGet('/openapi.yaml', serve('yaml'));
  holder[DOCS_PATH] ??= path;
  return group;
}

/** Where the app serves its docs, if it does. */
export const hasDocs = (app: App): string | undefined => holderOf(app)[DOCS_PATH];

function checkOptions(options: DocsOptions): void {
  const { spec, pages = [], scripts = {} } = options;
  const fail = (fault: string) => {
    throw new TypeError(`mapDocs: ${fault}`);
  };
  checkOptionNames('mapDocs', options, ['path', 'spec', 'pages', 'scripts']);
  for (const name of [...pages, ...Object.keys(scripts)]) {
    if (!VIEWER_NAMES.includes(name as ViewerName)) fail(`there is no page "${name}", only redoc and scalar`);
  }
  const { openapi, document } = Object(spec);
  if (spec !== undefined && openapi === undefined && typeof document !== 'function') {
    fail('spec must be an OpenAPI document, or a provider from createSpecProvider');
  }
}
