import { CORE_SCHEMA, NOT_RESOLVED } from 'js-yaml';
import { TextFault } from './parsed.js';

const NUMBER = /^(?:[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?|0x[\da-fA-F]+|0o[0-7]+)$/;

/** The value of an unquoted scalar under YAML 1.2's core schema, in which a date is a string. */
export function plainValue(text: string): unknown {
  // Most scalars are words, and no word but these few is anything other than a string.
  if (text.charCodeAt(0) > 0x39 && (text.length > 5 || !/^[~nNtTfF]/.test(text))) return text;
  // js-yaml takes a number that overflows for a string, which would change its type.
  return text.charCodeAt(0) <= 0x39 && NUMBER.test(text)
    ? Number(text)
    : CORE_SCHEMA.resolveImplicitScalarTag(text).value;
}

/** Whether an unquoted scalar would come out otherwise, were it written again from its value. */
export function needsLiteral(text: string, value: unknown): boolean {
  if (typeof value === 'number') return String(value) !== text;
  return text.charCodeAt(4) === 0x2d && /^\d{4}-\d\d?-\d\d?(?:$|[Tt ]\d)/.test(text);
}

/** The tags that only say which of JSON's types a node has. Any other is kept as written. */
export const isCoreTag = (tag: string): boolean => /^!(?:!(?:str|int|float|bool|null|map|seq))?$/.test(tag);

export function taggedValue(text: string, tag: string, offset: number): unknown {
  if (tag === '!' || !isCoreTag(tag)) return text;
  const name = `tag:yaml.org,2002:${tag.slice(2)}`;
  const definition = CORE_SCHEMA.lookupScalarTag(name);
  const value = definition ? definition.resolve(text, true, name) : NOT_RESOLVED;
  if (value === NOT_RESOLVED) throw new TextFault(`This value does not fit its tag ${tag}.`, offset);
  return value;
}
