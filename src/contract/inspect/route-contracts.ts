import type { App } from '../../router/app/create-app.js';
import { describeRoutes, type RouteDescription } from '../../router/app/describe-routes.js';
import { runtimeOf } from '../../router/app/internals.js';
import { jsonSchemaOf, OPAQUE } from '../../router/validation/json-schema-of.js';
import { isContent, type RouteSchemas } from '../../router/validation/route-schemas.js';
import { isStandardSchema, type Schema } from '../../router/validation/schema.js';
import { describeOperations, type Operations } from '../generate/operations.js';
import { authorizationExtension } from '../generate/security.js';
import type { CodePlace, PlaceOf } from './route-places.js';

export type RoutePart = keyof RouteSchemas;

export interface RouteContract {
  /** In lower case, as in a spec. */
  method: string;
  template: string;
  anonymous: boolean;
  hidden: boolean;
  /** The parts that the route has a schema for. */
  declares: RoutePart[];
  /** Those of them whose schema gives no JSON Schema, and why. */
  undescribed: Partial<Record<RoutePart, string>>;
  /** Whether a schema library wrote some of its JSON Schema. */
  usesLibrary: boolean;
  /** Whether only code describes some value, as with `z.custom`. Its JSON Schema then allows anything. */
  hasCustomChecks: boolean;
  /** The error statuses that it declares with the app's own error body. */
  plainErrors: string[];
  /** Its policies, each with what it requires in the words of `x-authorization`. */
  policies: { name: string; requires?: unknown }[];
  /** What it sets on every answer, by lower-case name. */
  headers: Readonly<Record<string, string>>;
  place: CodePlace;
}

/** What an app's routes take and give. The operations say it in a spec's terms, route by route. */
export interface AppContracts {
  basePath: string;
  hasCors: boolean;
  validationStatus: number;
  routes: RouteContract[];
  /** With only the responses that each route declares. */
  declared: Operations;
  /** With the router's own answers too, as in a generated spec. */
  published: Operations;
}

export async function routeContracts(app: App, placeOf: PlaceOf): Promise<AppContracts> {
  const { settings, table, policies } = runtimeOf(app).definition;
  const { errorFormat, basePath, cors, name: appName } = settings;
  const probe = prober();
  const routes: RouteContract[] = [];
  const describable: RouteDescription[] = [];
  for (const [index, route] of describeRoutes(app).entries()) {
    const { method, template, access, hidden, headers } = route;
    const schemas = { ...route.schemas };
    const declares = Object.keys(schemas) as RoutePart[];
    const contract: RouteContract = {
      method: method.toLowerCase(),
      template,
      anonymous: access.anonymous,
      hidden,
      declares,
      undescribed: {},
      usesLibrary: false,
      hasCustomChecks: false,
      plainErrors: Object.entries(schemas.responses ?? {}).flatMap(([status, body]) =>
        !/^[23]/.test(status) && schemasOf(body).length === 0 ? [status] : [],
      ),
      policies: access.policies.map((name) => ({
        name,
        ...authorizationExtension({ anonymous: false, policies: [], requirements: policies.requirementsOf(name) }),
      })),
      headers,
      place: placeOf(table.routes[index] as object),
    };
    for (const part of declares) {
      for (const schema of schemasIn(route.schemas, part).filter(isStandardSchema)) {
        const { fault, isOpaque } = await probe(schema);
        contract.usesLibrary = true;
        contract.hasCustomChecks ||= isOpaque;
        if (fault === undefined) continue;
        contract.undescribed[part] = fault;
        delete schemas[part];
      }
    }
    routes.push(contract);
    describable.push({ ...route, schemas });
  }
  const errors = (await probe(errorFormat.schema ?? true)).fault ? { ...errorFormat, schema: undefined } : errorFormat;
  const describe = (declaredOnly: boolean) =>
    describeOperations(describable, {
      errors,
      appName,
      declaredOnly,
      schemeNames: ['route'],
      pathOf: ({ template }) => template,
    });
  return {
    basePath,
    hasCors: Boolean(cors),
    validationStatus: errorFormat.validationStatus,
    routes,
    declared: await describe(true),
    published: await describe(false),
  };
}

const schemasOf = (declared: RouteSchemas['body'] | null): Schema[] =>
  isContent(declared) ? Object.values(declared.content) : [declared ?? []].flat();

const schemasIn = (schemas: RouteSchemas, part: RoutePart): Schema[] =>
  part === 'responses' ? Object.values(schemas.responses ?? {}).flatMap(schemasOf) : schemasOf(schemas[part]);

interface Probe {
  /** Why the schema gives no JSON Schema. */
  fault?: string;
  isOpaque: boolean;
}

/** Makes a function that tries to describe a schema, once for each. */
function prober(): (schema: Schema) => Promise<Probe> {
  const probes = new Map<Schema, Promise<Probe>>();
  return (schema) => {
    const probe =
      probes.get(schema) ??
      jsonSchemaOf(schema).then(
        (json) => ({ isOpaque: JSON.stringify(json).includes(`"${OPAQUE}":true`) }),
        (error: Error) => ({ fault: error.message, isOpaque: false }),
      );
    probes.set(schema, probe);
    return probe;
  };
}
