import { defineRule } from '../src/lint/define-rule.js';
import { namedEntries } from '../src/spec/document/operations.js';

export default defineRule({
  id: 'path-template',
  description: 'A path has no query and no fragment, and its braces are paired around a name.',
  hint: 'Keep only the path, and declare what follows a "?" as parameters with "in: query".',
  create({ document, report }) {
    for (const entry of namedEntries(document.get('paths'))) {
      const path = entry.key;
      // `{?page}` is a query too, as URI templates write it.
      const mark = /[?#]/.exec(path)?.[0];
      if (mark === '?') report(entry, `${path} has a query, which is no part of a path.`);
      else if (mark) {
        const hint = 'Remove it. If it tells two operations apart, join them, with "oneOf" for what differs.';
        report(entry, `${path} has a fragment, which a client never sends.`, { hint });
      } else if (/[{}]/.test(path.replace(/\{[^{}]+\}/g, ''))) {
        report(entry, `${path} has a brace that is not around a name.`, { hint: 'Write each parameter as {name}.' });
      }
    }
  },
});
