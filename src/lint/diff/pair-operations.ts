import { both, type Pair } from '../../spec/compare/difference.js';
import { pathShape } from '../../spec/document/addresses.js';
import { itemsOf, type Operation } from '../../spec/document/operations.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { groupBy } from '../../util/group-by.js';

export interface Succession {
  before: Operation;
  /** The operation that answers its callers now. */
  after: Operation | undefined;
}

const MOST_URLS = 64;

/** A server's URL with its variables at their defaults, and then at their other listed values. */
export function urlsOf(server: SpecNode): string[] {
  let urls = [server.get('url').string ?? ''];
  for (const variable of server.get('variables').children()) {
    const listed = [variable.get('default'), ...itemsOf(variable.get('enum'))].filter(
      ({ value }) => typeof value === 'string' || typeof value === 'number',
    );
    const values = [...new Set(listed.map(({ value }) => String(value)))];
    const filled = urls.flatMap((url) => values.map((value) => url.split(`{${variable.key}}`).join(value)));
    if (filled.length > 0) urls = [...new Set(filled)].slice(0, MOST_URLS);
  }
  return urls.map((url) => url.replace(/\/$/, ''));
}

export const withoutHost = (url: string): string => url.replace(/^(?:[^/]*:)?\/\/[^/]*/, '');

const shapeOf = ({ kind, path }: Operation) => (kind === 'path' ? pathShape(path) : path);

/** The URLs at which an operation is called, whatever its parameters are named. */
export function addressesOf(operation: Operation): string[] {
  const bases = operation.kind === 'path' ? itemsOf(operation.servers).flatMap(urlsOf) : [];
  return (bases.length > 0 ? bases : ['']).map((base) => base + shapeOf(operation));
}

/** Finds each old operation's heir: at the same address if there is one, else under the same path. */
export function pairOperations(operations: Pair<Operation[]>, fileOf: (node: SpecNode) => string): Succession[] {
  const { before, after } = both(operations, (side) =>
    side.map((operation) => {
      const urls = addressesOf(operation);
      return { operation, urls, paths: urls.map(withoutHost) };
    }),
  );
  type Entry = (typeof before)[number];
  const keysOf = ({ operation, paths }: Entry, method = operation.method) =>
    [...new Set([shapeOf(operation), ...paths])].map((path) => `${method} ${path}`);
  const index = groupBy(
    after.flatMap((entry) => keysOf(entry).map((key) => ({ key, entry }))),
    ({ key }) => key,
  );
  const shares = (old: Entry, heir: Entry, list: 'urls' | 'paths') =>
    old[list].some((each) => heir[list].includes(each));
  const closeness = (old: Entry, heir: Entry) =>
    [
      old.operation.method === heir.operation.method,
      shares(old, heir, 'urls'),
      shares(old, heir, 'paths'),
      old.operation.path === heir.operation.path,
      fileOf(old.operation.node) === fileOf(heir.operation.node),
    ].reduce((score, isSo) => 2 * score + Number(isSo), 0);

  const choices = before.map((old) => {
    const found = [...keysOf(old), ...keysOf(old, 'any')].flatMap((key) => index.get(key) ?? []);
    const [best] = [...new Set(found.map(({ entry }) => entry))]
      .filter((heir) => shapeOf(heir.operation) === shapeOf(old.operation) || shares(old, heir, 'paths'))
      .map((heir) => ({ heir, score: closeness(old, heir) }))
      .sort((a, b) => b.score - a.score);
    return { old, heir: best?.heir, score: best?.score ?? 0 };
  });
  const claims = groupBy(choices, ({ heir }) => heir);
  return choices.map(({ old, heir, score }) => {
    // Another service's operation with the same path does not stand in for one that is gone.
    const isAnothers =
      heir &&
      !shares(old, heir, 'urls') &&
      heir.operation.method !== 'any' &&
      claims.get(heir)?.some((claim) => claim.score > score);
    return { before: old.operation, after: isAnothers ? undefined : heir?.operation };
  });
}
