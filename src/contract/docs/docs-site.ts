import type { RequestContext } from '../../router/app/context.js';
import type { App } from '../../router/app/create-app.js';
import { runtimeOf } from '../../router/app/internals.js';
import type { HttpResult } from '../../router/http/result.js';
import type { SpecProvider } from '../../spec/provider.js';
import type { JsonObject } from '../../util/record.js';
import { generateSpec } from '../generate/generate-spec.js';
import { readText } from './builtins.js';
import type { DocsOptions } from './map-docs.js';
import { renderPage } from './page.js';
import { Resource } from './resource.js';
import { seenThrough } from './servers.js';
import type { ViewerName } from './viewers.js';

export type ResourceName = 'json' | 'yaml' | ViewerName;

/** Set by `routewright dev`, so that the app's own pages work offline. */
const LOCAL_SCRIPTS = Symbol.for('routewright.docsScripts');

const CONTENT_TYPES = {
  json: 'application/json',
  yaml: 'application/yaml; charset=utf-8',
  redoc: 'text/html; charset=utf-8',
  scalar: 'text/html; charset=utf-8',
};

/** Makes each of an app's docs resources on first use. What fails is tried again by the next request. */
export class DocsSite {
  readonly #app: App;
  readonly #options: DocsOptions;
  /** Only for the latest prefix: there is usually one, and a page can weigh megabytes. */
  readonly #resources = new Map<ResourceName, { prefix: string; resource: Resource }>();
  #document: JsonObject | undefined;

  constructor(app: App, options: DocsOptions) {
    this.#app = app;
    this.#options = options;
  }

  async answer(name: ResourceName, context: RequestContext): Promise<HttpResult> {
    const prefix = context.basePath;
    let made = this.#resources.get(name);
    if (made?.prefix !== prefix) {
      made = { prefix, resource: new Resource(await this.#textOf(name, prefix), CONTENT_TYPES[name]) };
      this.#resources.set(name, made);
    }
    return made.resource.answer(context);
  }

  async #textOf(name: ResourceName, prefix: string): Promise<string> {
    const { spec, scripts } = this.#options;
    const provider = isProvider(spec) ? spec : undefined;
    this.#document ??= await (provider?.document() ?? (spec ? asPlainData(spec) : generateSpec(this.#app)));
    const { definition } = runtimeOf(this.#app);
    const document = seenThrough(this.#document, prefix, definition.settings.basePath);

    if (name === 'redoc' || name === 'scalar') {
      const file =
        scripts?.[name] ?? (definition as { [LOCAL_SCRIPTS]?: DocsOptions['scripts'] })[LOCAL_SCRIPTS]?.[name];
      return renderPage(document, { viewer: name, script: file && (await readText(file)) });
    }
    // A provider's own texts keep big integers and YAML tags.
    if (provider && document === this.#document) return provider[name]();
    if (name === 'json') return JSON.stringify(document);
    const { asYaml } = await import('../../spec/output/plain-text.js');
    return asYaml(document);
  }
}

const asPlainData = (document: object): JsonObject => JSON.parse(JSON.stringify(document));

function isProvider(spec: object | undefined): spec is SpecProvider {
  return typeof (spec as Partial<SpecProvider> | undefined)?.document === 'function';
}
