import { isDeferred } from '../src/lint/deferred.js';
import { defineRule } from '../src/lint/define-rule.js';
import { findFaults } from '../src/lint/structure/find-faults.js';
import { loadGrammar } from '../src/lint/structure/grammar.js';

export default defineRule({
  id: 'structure',
  description: 'The spec fits the official schema for its version of OpenAPI, Schema Objects included.',
  hint: 'Write it as the OpenAPI Specification describes.',
  async create({ document, version, literal, report }) {
    for (const { path, message, hint, fix, inKey } of findFaults(document, await loadGrammar(version), version)) {
      const node = document.get(...path);
      if (!isDeferred(inKey ? node.parent : node, literal))
        report(node, message, { hint, fix, at: inKey ? 'key' : 'value' });
    }
  },
});
