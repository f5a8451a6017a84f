import type { App } from '../../router/app/create-app.js';
import { describeRoutes } from '../../router/app/describe-routes.js';
import { runtimeOf } from '../../router/app/internals.js';
import { describeOperations, type Operations } from '../generate/operations.js';
import type { CodePlace, PlaceOf } from './route-places.js';

export interface RouteContract {
  /** In lower case, as in a spec. */
  method: string;
  template: string;
  anonymous: boolean;
  hidden: boolean;
  /** Which of `params`, `query`, `headers` and `body` the route has a schema for. */
  declares: string[];
  place: CodePlace;
}

/** What an app's routes ask of their callers. `operations` says it in a spec's terms, route by route. */
export interface AppContracts extends Operations {
  basePath: string;
  hasCors: boolean;
  routes: RouteContract[];
}

export async function routeContracts(app: App, placeOf: PlaceOf): Promise<AppContracts> {
  const { settings, table } = runtimeOf(app).definition;
  const requests = describeRoutes(app).map(({ schemas: { responses: _, ...schemas }, ...route }) => ({
    ...route,
    schemas,
  }));
  const { errors, basePath, cors } = settings;
  const described = await describeOperations(requests, { errors, schemeNames: [], pathOf: ({ template }) => template });
  const routes = requests.map(({ method, template, access, hidden, schemas }, index) => ({
    method: method.toLowerCase(),
    template,
    anonymous: access.anonymous,
    hidden,
    declares: Object.keys(schemas),
    place: placeOf(table.routes[index] as object),
  }));
  return { ...described, basePath, hasCors: Boolean(cors), routes };
}
