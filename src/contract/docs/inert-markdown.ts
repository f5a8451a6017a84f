import { isContainer } from '../../util/record.js';

/** Keys that hold a user's data, in which a `description` is not one of the spec's. */
const DATA = new Set(['example', 'default', 'const', 'enum', 'value', 'dataValue']);
/** Keys whose own keys are names, which may be any of the above. */
const NAMES = new Set(['properties', 'responses', 'schemas', 'parameters', 'headers', 'examples', '$defs']);

const FENCED_CODE = /^[ \t]*(?<fence>`{3,}|~{3,})[^`\n]*\n[\s\S]*?^[ \t]*\k<fence>/;
const CODE_SPAN = /(?<!`)(?<ticks>`+)(?!`)(?:(?!\n\n)[\s\S])+?(?<!`)\k<ticks>(?!`)/;
const AUTOLINK = /<https?:[^\s<>]*>/;
const MARKUP = new RegExp([FENCED_CODE.source, CODE_SPAN.source, AUTOLINK.source, /\\?</.source].join('|'), 'gm');

/**
 * A copy of a document in whose descriptions HTML shows as it was typed, while Markdown still works. The viewers'
 * own sanitizers and the page's Content-Security-Policy stand behind it.
 */
export function withInertHtml(value: unknown, key = '', holdsNames = false): unknown {
  if (!isContainer(value)) return value;
  if (Array.isArray(value)) return key === 'examples' ? value : value.map((item) => withInertHtml(item));
  return Object.fromEntries(
    Object.entries(value).map(([name, entry]) => {
      if (!holdsNames && DATA.has(name)) return [name, entry];
      if (name === 'description' && typeof entry === 'string') return [name, escapeTags(entry)];
      return [name, withInertHtml(entry, name, !holdsNames && NAMES.has(name))];
    }),
  );
}

function escapeTags(markdown: string): string {
  return markdown.replace(MARKUP, (found) => (found === '<' ? '&lt;' : found));
}
