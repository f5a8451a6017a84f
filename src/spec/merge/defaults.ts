import type { JsonObject } from '../../util/record.js';
import { isMethod, namedEntries } from '../document/operations.js';
import { SpecNode } from '../document/spec-node.js';
import type { Source } from '../load/source.js';
import type { MergeContext } from './context.js';

/** The root fields that operations inherit. */
export type Inherited = 'security' | 'servers';

/**
 * Writes the merged document's own `security` or `servers`: the common parts', or else what all the others agree on.
 * Gives the parts that set something else, whose operations must therefore each carry it.
 */
export function mergeDefault(
  field: Inherited,
  parts: readonly Source[],
  document: JsonObject,
  context: MergeContext,
): Map<Source, SpecNode> {
  const valueIn = (part: Source) => part.root.get(field);
  const serving = parts.filter((part) => !isCommon(part));
  const [shared, ...rivals] = parts
    .filter(isCommon)
    .map(valueIn)
    .filter(({ exists }) => exists);
  for (const rival of rivals) {
    if (shared && !context.equal(shared, rival)) {
      const hint = `Set the default "${field}" in one common part.`;
      context.conflict(rival, shared, `The default "${field}" differs from the one at`, hint);
    }
  }
  const [first, ...others] = serving.map(valueIn);
  const agreed = first?.exists && others.every((other) => context.equal(first, other)) ? first : undefined;
  const chosen = shared ?? agreed;
  if (chosen) context.origins.move(chosen, document);

  const differs = (part: Source) => valueIn(part).exists && !(chosen && context.equal(chosen, valueIn(part)));
  return new Map(serving.filter(differs).map((part) => [part, explicit(valueIn(part))]));
}

/** At the root, no servers means `/`. On an operation it would mean those of the root. */
function explicit(node: SpecNode): SpecNode {
  const isEmpty = node.key === 'servers' && Array.isArray(node.value) && node.value.length === 0;
  return isEmpty ? new SpecNode([{ url: '/' }], node.key, node.parent) : node;
}

/** A part with no operations is common: it holds what the others share. */
export function isCommon({ root }: Source): boolean {
  const givesOperations = (key: string) => isMethod(key) || key === '$ref' || key === 'additionalOperations';
  return ![...namedEntries(root.get('paths')), ...root.get('webhooks').children()].some((pathItem) =>
    pathItem.children().some(({ key }) => givesOperations(key)),
  );
}
