import { expect, test } from 'vitest';
import { lint } from '../../src/lint/index.js';

export const HEAD = "openapi: 3.1.0\ninfo: { title: T, version: '1' }\n";

/** One file's text, or several files by name. A single text gets HEAD unless it has its own `openapi`. */
type Spec = string | Record<string, string>;
type Case = Spec | { spec: Spec; options?: object; messages?: (string | RegExp)[] };

/** Stands just before the key at which a finding is expected. It is taken out before linting. */
const MARK = '»';

/**
 * Tests one rule against a table of specs by name. Each must give exactly the findings that it marks, at those
 * lines and columns; a valid spec marks none.
 */
export function ruleTable(id: string, table: { valid: Record<string, Case>; invalid: Record<string, Case> }) {
  for (const [verdict, cases] of Object.entries(table)) {
    test.each(Object.entries(cases))(`${id} ${verdict === 'valid' ? 'accepts' : 'reports'} %s`, async (_, given) => {
      const { spec, options, messages } = typeof given === 'object' && 'spec' in given ? given : { spec: given };
      const files = Object.entries<string>(
        typeof spec === 'string' ? { 'spec.yaml': /^openapi:|»openapi:/m.test(spec) ? spec : HEAD + spec } : spec,
      );
      const expected = files.flatMap(([file, text]) => marksIn(file, text));
      expect(expected.length > 0).toBe(verdict === 'invalid');

      const { findings } = await lint(
        files.map(([name, text]) => ({ name, content: text.replaceAll(MARK, '') })),
        { config: { extends: [], rules: { [id]: { ...options } } } },
      );
      const found = findings.filter(({ rule }) => rule === id || rule === 'syntax');
      expect(found.map(({ file, line, column }) => `${file}:${line}:${column}`).sort()).toEqual(expected.sort());
      for (const [index, message] of (messages ?? []).entries()) expect(found[index]?.message).toMatch(message);
    });
  }
}

function marksIn(file: string, text: string) {
  return text
    .split('\n')
    .flatMap((line, index) =>
      [...line.matchAll(new RegExp(MARK, 'g'))].map(
        (mark, earlier) => `${file}:${index + 1}:${mark.index - earlier + 1}`,
      ),
    );
}
