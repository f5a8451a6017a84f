import { defineRule } from '../src/lint/define-rule.js';
import { itemsOf } from '../src/spec/document/operations.js';
import { isReference } from '../src/spec/document/reference.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';
import { isRecord } from '../src/util/record.js';

export default defineRule({
  id: 'sensitive-field-description',
  description: 'A property or parameter that holds a secret has a description.',
  hint: 'Add a description that says what it holds and how it must be handled.',
  options: {
    names: {
      description: 'The words that make a name sensitive. "apiKey" matches those two words in a row, in any style.',
      schema: { type: 'array', items: { type: 'string', pattern: '[A-Za-z0-9]' } },
      default: ['password', 'token', 'secret'],
    },
  },
  create({ options, report }) {
    const phrases = options.names.map(spaced);
    // Large specs repeat a few thousand names a hundred times over.
    const verdicts = new Map<string, boolean>();
    const isSensitive = (name: string) => {
      let verdict = verdicts.get(name);
      if (verdict === undefined) {
        const words = spaced(name);
        verdict = phrases.some((phrase) => words.includes(phrase));
        verdicts.set(name, verdict);
      }
      return verdict;
    };
    return {
      SchemaProperties(properties) {
        if (!isRecord(properties.value)) return;
        for (const name of Object.keys(properties.value).filter(isSensitive)) {
          const property = properties.get(name);
          if ((isRecord(property.value) || property.value === true) && !isDescribed(property)) {
            report(property, `The sensitive property "${name}" has no description.`);
          }
        }
      },
      Parameter(parameter) {
        const name = parameter.get('name').string;
        if (name === undefined || !isSensitive(name) || isDescribed(parameter) || isDescribed(parameter.get('schema')))
          return;
        report(parameter, `The sensitive parameter "${name}" has no description.`);
      },
    };
  },
});

/** `X-APIKey2` becomes ` x api key 2 `. */
const spaced = (name: string) =>
  ` ${name
    .match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\d+/gu)
    ?.join(' ')
    .toLowerCase()} `;

/** By its own description, or one behind its `$ref`, which 3.0 specs wrap in `allOf` to put other keywords beside it. */
function isDescribed(start: SpecNode): boolean {
  const seen = new Set<unknown>();
  const queue = [start];
  for (const node of queue) {
    if (!isRecord(node.value) || seen.has(node.value)) continue;
    seen.add(node.value);
    if (node.get('description').string?.trim()) return true;
    const target = node.follow();
    // A broken reference has its own finding, and may well lead to a description once it is mended.
    if (isReference(node.value) && !target.exists) return true;
    queue.push(target, ...itemsOf(node.get('allOf')));
  }
  return false;
}
