import {
  inheritedParameters,
  itemsOf,
  methodName,
  namedEntries,
  operationsAmong,
  pathItemFields,
} from '../../spec/document/operations.js';
import { isReference } from '../../spec/document/reference.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { isContainer } from '../../util/record.js';

const MOST_LISTED = 10;

export interface FoundOperation {
  node: SpecNode;
  /** Its own and those of its path item, as written: some may be references. */
  parameters: SpecNode[];
}

/** `name` is an operation id, or a method and a path such as `GET /items/{id}`. */
export function findOperation(root: SpecNode, name: string): FoundOperation {
  const [, method = '', path] = /^(\w+) +(\/.*)$/.exec(name) ?? [];
  const pathItems = namedEntries(root.get('paths'));
  const [found, rival] =
    path === undefined
      ? operationsOf(pathItems.filter(({ value }) => mayHold(value, name))).filter(({ id }) => id === name)
      : byMethod(operationsOf(pathItems.filter(({ key }) => key === path)), method.toLowerCase());
  if (found && rival) throw new Error(`The operation id "${name}" is used by ${found.label} and by ${rival.label}`);
  if (found) return found;
  const names = operationsOf(pathItems).flatMap(({ id, label }) => (path === undefined ? (id ?? []) : label));
  const listed = names.slice(0, MOST_LISTED).join(', ') + (names.length > MOST_LISTED ? ', and more' : '');
  throw new Error(`The spec has no operation "${name}". It has ${listed || 'none with an id'}`);
}

/** A quick look, since every route of a large spec searches it at start-up. */
function mayHold(pathItem: unknown, id: string): boolean {
  if (!isContainer(pathItem)) return false;
  const isCandidate = (field: unknown) => isReference(field) || (isContainer(field) && field.operationId === id);
  return isReference(pathItem) || Object.values(pathItem).some(isCandidate);
}

function operationsOf(pathItems: SpecNode[]) {
  return pathItems.flatMap((pathItem) => {
    const fields = pathItemFields(pathItem);
    return operationsAmong(fields).map((entry) => {
      const node = entry.resolve();
      const method = methodName(entry.key);
      return {
        node,
        method,
        id: node.get('operationId').string,
        label: `${method.toUpperCase()} ${pathItem.key}`,
        parameters: [...inheritedParameters(fields.get('parameters'), node), ...itemsOf(node.get('parameters'))],
      };
    });
  });
}

function byMethod<Entry extends { method: string }>(entries: Entry[], wanted: string): Entry[] {
  const entry = entries.find(({ method }) => method === wanted) ?? entries.find(({ method }) => method === 'any');
  return entry ? [entry] : [];
}
