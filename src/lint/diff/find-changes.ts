import { itemsOf, listOperations, type Operation } from '../../spec/document/operations.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { both, type Change, type Flow, type Pair } from './change.js';
import { compareRequest, compareResponses } from './messages.js';
import { SchemaComparer } from './schemas.js';
import { Scope } from './scope.js';
import { compareSecurity } from './security.js';

/**
 * The changes that break, or may break, a client written against the old document. Redocly's diff pairs nodes as
 * they are written, so moving fields into an `allOf` or security to the root shows there as a break.
 */
export function findChanges(roots: Pair<SpecNode>): Change[] {
  const changes = new Map<string, Change>();
  const schemas = new SchemaComparer();
  const all = both(roots, listOperations);
  const callbacks = both(all, (operations) => operations.filter(({ kind }) => kind === 'callback'));
  const compared = new Set<unknown>();

  function compareAll(operations: Pair<Operation[]>, flow: Flow): void {
    const heirs = new Map(operations.after.map((operation) => [identify(operation), operation]));
    // Some specs have two paths that differ only in a parameter's name.
    const namesakes = new Map(operations.after.map((operation) => [describe(operation), operation]));
    for (const before of operations.before) {
      const after =
        namesakes.get(describe(before)) ??
        heirs.get(identify(before)) ??
        heirs.get(identify({ ...before, method: 'any' }));
      const scope = new Scope(changes, flow, describe(after ?? before));
      if (!after) {
        scope.report('operation-removed', before.node, 'was removed');
        continue;
      }
      const pair = { before, after };
      if (before.kind === 'path') {
        compareSecurity(pair, scope);
        compareServers(pair, scope);
      }
      compareIds(pair, scope);
      compareRequest(pair, scope, schemas);
      compareResponses(pair, scope, schemas);
      if (compared.has(before.node.value)) continue;
      compared.add(before.node.value);
      compareAll(
        { before: callbacksOf(before, callbacks.before), after: callbacksOf(after, callbacks.after) },
        flow === 'input' ? 'output' : 'input',
      );
    }
  }

  compareAll(
    both(all, (operations) => operations.filter(({ kind }) => kind === 'path')),
    'input',
  );
  compareAll(
    both(all, (operations) => operations.filter(({ kind }) => kind === 'webhook')),
    'output',
  );
  return [...changes.values()];
}

const identify = ({ method, path, kind }: Operation) =>
  `${method} ${kind === 'path' ? path.replace(/\{[^}]*?(\+?)\}/g, '{$1}') : path}`;

const describe = ({ method, path, kind }: Operation) =>
  `${kind === 'path' ? '' : `the ${kind} `}${method.toUpperCase()} ${path}`;

function callbacksOf({ node }: Operation, candidates: Operation[]): Operation[] {
  const own = node
    .get('callbacks')
    .children()
    .map((callback) => callback.resolve().value);
  return own.length > 0 ? candidates.filter(({ pathItem }) => own.includes(pathItem.parent?.value)) : [];
}

function compareIds(operations: Pair<Operation>, scope: Scope): void {
  const { before, after } = both(operations, ({ node }) => node.get('operationId'));
  if (before.string !== undefined && before.string !== after.string) {
    scope.report(
      'operation-id-changed',
      after.exists ? after : before,
      `no longer has the id "${before.value}"`,
      'warn',
    );
  }
}

/** Another host may be only another environment, but another base path moves the operation itself. */
function compareServers(operations: Pair<Operation>, scope: Scope): void {
  const { before, after } = both(operations, ({ servers }) => itemsOf(servers));
  const urls = after.map(urlOf);
  const basePathOf = (url: string) => url.replace(/^(?:[^/]*:)?\/\/[^/]*/, '');
  for (const server of before) {
    const url = urlOf(server);
    if (urls.includes(url)) continue;
    const hasMoved = urls.length > 0 && !urls.some((each) => basePathOf(each) === basePathOf(url));
    scope.report(
      'server-removed',
      server.get('url'),
      `is no longer served at ${url || '/'}`,
      hasMoved ? 'error' : 'warn',
    );
  }
}

const urlOf = (server: SpecNode) =>
  (server.get('url').string ?? '')
    .replace(/\{([^}]*)\}/g, (written, name) => server.get('variables', name, 'default').string ?? written)
    .replace(/\/$/, '');
