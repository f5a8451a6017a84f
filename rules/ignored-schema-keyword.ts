import { defineRule } from '../src/lint/define-rule.js';
import { loadGrammar } from '../src/lint/structure/grammar.js';
import { suggest } from '../src/lint/suggest.js';
import { isRecord } from '../src/util/record.js';

export default defineRule({
  id: 'ignored-schema-keyword',
  description: 'A schema has no misspelt keyword and no "nullable", which OpenAPI 3.1 and later allow but ignore.',
  hint: 'Correct the spelling, or start a keyword of your own with "x-".',
  severity: 'warn',
  async create({ version, report }) {
    if (version === '3.0') return {};
    const keywords = new Set((await loadGrammar(version)).schema?.fields);
    // Short words are near one another by chance: "note" is no slip for "not", nor "comment" for "$comment".
    const candidates = [...keywords].filter((keyword) => keyword.length > 3 && !keyword.startsWith('$'));
    return {
      Schema(schema) {
        const { value } = schema;
        if (!isRecord(value)) return;
        for (const key in value) {
          if (keywords.has(key) || key.startsWith('x-')) continue;
          if (key === 'nullable') {
            const hint = 'Remove it. To allow null, add "null" to a list of types.';
            if (value[key] === true)
              report(schema.get(key), `"nullable" has no effect in OpenAPI ${version}.`, { hint });
            continue;
          }
          const meant = key === 'ref' ? '$ref' : suggest(key, candidates);
          if (meant && !(meant in value)) report(schema.get(key), `"${key}" has no effect. Did you mean "${meant}"?`);
        }
      },
    };
  },
});
