import type { App } from '../../router/app/create-app.js';
import { describeRoutes, type RouteDescription } from '../../router/app/describe-routes.js';
import { runtimeOf } from '../../router/app/internals.js';
import { shapeOf } from '../../router/routing/template.js';
import type { OpenApiDocument } from '../../spec/document/openapi-document.js';
import type { JsonObject } from '../../util/record.js';
import { describeOperations } from './operations.js';
import { type GenerateOptions, generateOptionsOf } from './options.js';
import { DEFAULT_SCHEMES } from './security.js';
import { originOf } from './written-operation.js';

export async function buildDocument(app: App, overrides: GenerateOptions): Promise<OpenApiDocument> {
  const { name, basePath, errorFormat } = runtimeOf(app).definition.settings;
  const { info, servers, securitySchemes: given, includeHidden } = generateOptionsOf(app, overrides);
  const routes = describeRoutes(app).filter(({ hidden }) => includeHidden || !hidden);
  checkNames(routes);
  const pathOf = choosePaths(routes);
  const securitySchemes = given ?? implementedSchemes(routes) ?? DEFAULT_SCHEMES;
  const schemeNames = Object.keys(securitySchemes);
  const { operations, components } = await describeOperations(routes, {
    errors: errorFormat,
    appName: name,
    schemeNames,
    pathOf,
  });

  const paths: Record<string, JsonObject> = {};
  routes.forEach((route, index) => {
    paths[pathOf(route)] = { ...paths[pathOf(route)], [route.method.toLowerCase()]: operations[index] };
  });
  const tags = [...new Set(operations.flatMap(({ tags }) => tags ?? []))].map((tag) => ({ name: tag }));
  const known = Object.assign({}, ...routes.map((route) => originOf(route)?.securitySchemes), securitySchemes);
  const used = new Set(operations.flatMap(({ security }) => (security as JsonObject[]).flatMap(Object.keys)));
  const usedSchemes = Object.entries(known).filter(([scheme]) => used.has(scheme));
  const urls = servers ?? (basePath ? [{ url: '' }] : []);
  return structuredClone({
    openapi: '3.1.0',
    info: { title: name, version: '1.0.0', ...info },
    ...(urls.length > 0 && { servers: urls.map((server) => ({ ...server, url: withBasePath(server.url, basePath) })) }),
    ...(tags.length > 0 && { tags }),
    paths,
    ...(routes.length > 0 && {
      components: {
        ...components,
        ...(usedSchemes.length > 0 && { securitySchemes: Object.fromEntries(usedSchemes) }),
      },
    }),
  });
}

/** One app has one way to sign in, so routes that were mapped by hand share the schemes of those from a spec. */
function implementedSchemes(routes: RouteDescription[]): Record<string, JsonObject> | undefined {
  const used = routes.flatMap((route) => {
    const { security = [], securitySchemes = {} } = originOf(route) ?? {};
    return Object.entries(securitySchemes).filter(([name]) => security.some((each) => Object.hasOwn(each, name)));
  });
  return used.length > 0 ? Object.fromEntries(used) : undefined;
}

function withBasePath(url: string, basePath: string): string {
  const root = url.replace(/\/$/, '');
  const path = root.replace(/^([a-z]+:)?\/\/[^/]*/i, '');
  return (path.endsWith(basePath) ? root : root + basePath) || '/';
}

function checkNames(routes: RouteDescription[]): void {
  const owners = new Map<string | undefined, string>();
  for (const { name, method, template } of routes) {
    const owner = owners.get(name);
    if (owner)
      throw new Error(`${owner} and ${method} ${template} are both named "${name}"; operation ids must differ`);
    if (name !== undefined) owners.set(name, `${method} ${template}`);
  }
}

/**
 * OpenAPI has no greedy parameters, and forbids two paths that differ only in a parameter's name. So routes of one
 * shape share the first one's path, and `{name+}` keeps its plus only where it would otherwise hide another route.
 */
function choosePaths(routes: RouteDescription[]): (route: RouteDescription) => string {
  const mapped = new Set(routes.map(({ method, template }) => `${method} ${shapeOf(template)}`));
  const firstByShape = new Map<string, string>();
  const paths = new Map<RouteDescription, string>();
  for (const route of routes) {
    const plain = route.template.replace(/\+\}$/, '}');
    const path = mapped.has(`${route.method} ${shapeOf(plain)}`) ? route.template : plain;
    if (!firstByShape.has(shapeOf(path))) firstByShape.set(shapeOf(path), path);
    paths.set(route, firstByShape.get(shapeOf(path)) as string);
  }
  return (route) => paths.get(route) as string;
}
