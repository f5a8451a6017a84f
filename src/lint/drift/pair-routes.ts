import type { AppContracts, RouteContract } from '../../contract/inspect/route-contracts.js';
import { pathShape, serverPath } from '../../spec/document/addresses.js';
import { itemsOf, type Operation } from '../../spec/document/operations.js';
import { SpecNode } from '../../spec/document/spec-node.js';
import { groupBy } from '../../util/group-by.js';

/** One of the apps' routes, beside the operation that documents it. */
export interface PairedRoute extends RouteContract {
  /** What the route's own schemas say, as an Operation Object. */
  described: SpecNode;
  operation: Operation | undefined;
}

export interface Drift {
  routes: PairedRoute[];
  /** The operations that no route answers. */
  unrouted: Operation[];
  /** What was and was not compared: as sentences for people, and as data. */
  coverage?: { notes: string[]; compared: object };
}

/** Equal for two paths that differ only in their parameters' names or a trailing slash. */
const shapeOf = (path: string): string => pathShape(path).replace(/\/$/, '');

const withoutGreed = (shape: string) => shape.replace('{+}', '{}');

export function pairRoutes(apps: readonly AppContracts[], all: readonly Operation[]): Drift {
  const operations = all.filter(({ kind }) => kind === 'path');
  const addresses = operations.flatMap((operation) =>
    addressesOf(operation).map((address) => ({ address, operation })),
  );
  const byAddress = groupBy(addresses, ({ address }) => address);
  const byPath = groupBy(operations, ({ path }) => shapeOf(path));
  const answered = new Set<Operation>();

  const routes = apps.flatMap((app) => {
    const described = new SpecNode(app).get('operations');
    return app.routes.map((route, index): PairedRoute => {
      const shapes = [shapeOf(app.basePath + route.template), shapeOf(route.template)].flatMap((shape) => [
        shape,
        withoutGreed(shape),
      ]);
      // The closest match first: the path as written, before what a server URL makes of it.
      const candidates = shapes.flatMap((shape) => [
        ...(byPath.get(shape) ?? []),
        ...(byAddress.get(shape) ?? []).map(({ operation }) => operation),
      ]);
      const find = (method: string) => candidates.find((candidate) => candidate.method === method);
      const operation = find(route.method) ?? find('any');
      const implied = [route.method === 'get' && find('head'), app.hasCors && find('options')];
      for (const each of [operation, ...implied]) if (each) answered.add(each);
      return { ...route, described: described.get(index), operation };
    });
  });
  return { routes, unrouted: operations.filter((operation) => !answered.has(operation)) };
}

/** The path behind each tail of each server's path. What comes before the tail is a stage, which the app never sees. */
function addressesOf({ path, servers }: Operation): string[] {
  return itemsOf(servers).flatMap((server) => {
    const segments = serverPath(server).split('/').filter(Boolean);
    return segments.map((_, start) => shapeOf(`/${segments.slice(start).join('/')}${path}`));
  });
}
