import { isMethod, namedEntries } from '../document/operations.js';
import type { Source } from '../load/source.js';

/** A part with no operations is common: it holds what the others share. */
export function isCommon({ root }: Source): boolean {
  const givesOperations = (key: string) => isMethod(key) || key === '$ref' || key === 'additionalOperations';
  return ![...namedEntries(root.get('paths')), ...root.get('webhooks').children()].some((pathItem) =>
    pathItem.children().some(({ key }) => givesOperations(key)),
  );
}
