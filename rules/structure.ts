import { isDeferred } from '../src/lint/deferred.js';
import { defineRule } from '../src/lint/define-rule.js';
import { findFaults } from '../src/lint/structure/find-faults.js';
import { loadGrammar, type Version } from '../src/lint/structure/grammar.js';

export default defineRule({
  id: 'structure',
  description: 'The spec fits the official schema for its version of OpenAPI, Schema Objects included.',
  hint: 'Write it as the OpenAPI Specification describes.',
  async create({ document, parts, version, literal, report }) {
    const faultsAs = async (as: Version) => findFaults(document, await loadGrammar(as), as);
    let faults = await faultsAs(version);
    // 3.0 beside a later version is a conflict already. Each part may be right by its own, so only what both forbid counts.
    const rival = parts
      .map((part) => /^3\.[012](?=\.\d)/.exec(part.get('openapi').string ?? '')?.[0] as Version | undefined)
      .find((other) => other && (other === '3.0') !== (version === '3.0'));
    if (rival) {
      const alsoThere = new Set((await faultsAs(rival)).map(({ path }) => JSON.stringify(path)));
      faults = faults.filter(({ path }) => alsoThere.has(JSON.stringify(path)));
    }
    for (const { path, message, hint, fix, inKey } of faults) {
      const node = document.get(...path);
      if (!isDeferred(inKey ? node.parent : node, literal))
        report(node, message, { hint, fix, at: inKey ? 'key' : 'value' });
    }
  },
});
