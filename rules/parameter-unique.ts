import { isDeferred } from '../src/lint/deferred.js';
import { defineRule } from '../src/lint/define-rule.js';
import { itemsOf, parameterIdentity } from '../src/spec/document/operations.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';

export default defineRule({
  id: 'parameter-unique',
  description: 'No list of parameters has one name twice in one location.',
  hint: 'Remove one of the two, or rename it.',
  create({ literal, report }) {
    const check = (holder: SpecNode) => {
      const entries = itemsOf(holder.get('parameters'));
      if (entries.length < 2) return;
      const seen = new Set<string>();
      for (const entry of entries) {
        const parameter = entry.resolve();
        const [name, place] = [parameter.get('name'), parameter.get('in').string];
        if (name.string === undefined || place === undefined) continue;
        const identity = parameterIdentity(parameter);
        if (seen.has(identity) && !isDeferred(name, literal)) {
          report(entry, `The ${place} parameter "${name.string}" is listed twice.`);
        }
        seen.add(identity);
      }
    };
    return { PathItem: check, Operation: check };
  },
});
