import type { AppContracts } from '../../contract/inspect/route-contracts.js';
import { pathShape, serverPath } from '../../spec/document/addresses.js';
import { itemsOf, listOperations, type Operation } from '../../spec/document/operations.js';
import { SpecNode } from '../../spec/document/spec-node.js';
import type { MergedSpec } from '../../spec/merge/merged-spec.js';
import { groupBy } from '../../util/group-by.js';
import type { Drift, PairedRoute } from './drift.js';

/** Equal for two paths that differ only in their parameters' names or a trailing slash. */
const shapeOf = (path: string): string => pathShape(path).replace(/\/$/, '');

const withoutGreed = (shape: string) => shape.replace('{+}', '{}');

/** The operations that a path of a given shape may stand for, the closest first. */
type Lookup = (shape: string) => Operation[];

interface Pairing {
  prefix: string;
  routes: PairedRoute[];
  answered: Operation[];
}

/** `misfit` counts the differences of a pairing. It decides between services that have the same paths. */
export function pairRoutes(
  apps: readonly AppContracts[],
  { root, prefixes }: MergedSpec,
  misfit: (routes: PairedRoute[]) => number,
): Pick<Drift, 'routes' | 'unrouted'> {
  const operations = listOperations(root).filter(({ kind }) => kind === 'path');
  const merged = lookupOf(operations, '');
  // A gateway takes the prefix off before the app sees the path.
  const lookups = [...groupBy(operations, ({ path }) => prefixes.get(path) ?? '')]
    .filter(([prefix]) => prefix !== '')
    .map(([prefix, own]) => ({ prefix, bare: lookupOf(own, prefix) }));

  const chosen: Pairing[] = [];
  for (const app of apps) {
    const plain = { prefix: '', ...pairApp(app, merged) };
    const others = lookups
      .map(({ prefix, bare }) => ({ prefix, ...pairApp(app, (shape) => [...bare(shape), ...merged(shape)]) }))
      .filter(({ routes }) => routes.some(({ operation }, index) => operation !== plain.routes[index]?.operation));
    const pairings = [plain, ...others];
    const tied = least(pairings, ({ routes }) => routes.filter(({ operation }) => !operation).length);
    const fitting = tied.length > 1 ? least(tied, ({ routes }) => misfit(routes)) : tied;
    const [best = plain] = least(fitting, ({ prefix }) => chosen.filter((other) => other.prefix === prefix).length);
    chosen.push(best);
  }
  const answered = new Set(chosen.flatMap((pairing) => pairing.answered));
  return {
    routes: chosen.flatMap(({ routes }) => routes),
    unrouted: operations.filter((operation) => !answered.has(operation)),
  };
}

function least<T>(items: T[], measure: (item: T) => number): T[] {
  const measures = items.map(measure);
  return items.filter((_, index) => measures[index] === Math.min(...measures));
}

function pairApp(app: AppContracts, lookup: Lookup): Omit<Pairing, 'prefix'> {
  const [declared, published] = [new SpecNode(app.declared), new SpecNode(app.published)];
  const answered: Operation[] = [];
  const routes = app.routes.map((route, index): PairedRoute => {
    const shapes = [shapeOf(app.basePath + route.template), shapeOf(route.template)];
    const candidates = shapes.flatMap((shape) => [shape, withoutGreed(shape)]).flatMap(lookup);
    const find = (method: string) => candidates.find((candidate) => candidate.method === method);
    const operation = find(route.method) ?? find('any');
    const implied = [route.method === 'get' && find('head'), app.hasCors && find('options')];
    for (const each of [operation, ...implied]) if (each) answered.push(each);
    return {
      ...route,
      declared: declared.get('operations', index),
      published: published.get('operations', index),
      validationStatus: app.validationStatus,
      operation,
    };
  });
  return { routes, answered };
}

/** By the path as written, less `prefix`, and then by what a server URL makes of it. */
function lookupOf(operations: Operation[], prefix: string): Lookup {
  const pathOf = ({ path }: Operation) => path.slice(prefix.length);
  const byPath = groupBy(operations, (operation) => shapeOf(pathOf(operation)));
  const byAddress = groupBy(
    operations.flatMap((operation) =>
      tailsOf(operation.servers).map((tail) => ({ address: shapeOf(tail + pathOf(operation)), operation })),
    ),
    ({ address }) => address,
  );
  return (shape) => [...(byPath.get(shape) ?? []), ...(byAddress.get(shape) ?? []).map(({ operation }) => operation)];
}

/** Each tail of each server's path. What comes before the tail is a stage, which the app never sees. */
function tailsOf(servers: SpecNode): string[] {
  return itemsOf(servers).flatMap((server) => {
    const segments = serverPath(server).split('/').filter(Boolean);
    return segments.map((_, start) => `/${segments.slice(start).join('/')}`);
  });
}
