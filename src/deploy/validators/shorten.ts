import { PHRASE_MARK } from './bundled.js';

/** What stands between the short names of minified code, such as `,keyword:"type",params:{type:"string"}`. */
const PHRASE = /(?:[^\w$]|[\w$]{3,})+/g;

/** A reference is the mark and two digits of base 36. */
const MAX_PHRASES = 36 * 36;
const REFERENCE_LENGTH = 3;

/**
 * Replaces the phrases that validators repeat most by references, and puts the list of phrases first. zlib would save
 * more, but loading it costs a cold start more time than the smaller bundle wins back.
 */
export function shorten(codes: readonly string[]): string[] {
  const savings = new Map<string, number>();
  for (const phrase of codes.flatMap((code) => code.match(PHRASE) ?? [])) {
    savings.set(phrase, (savings.get(phrase) ?? -phrase.length) + phrase.length - REFERENCE_LENGTH);
  }
  const best = [...savings].filter(([, saving]) => saving > 0).sort(([, a], [, b]) => b - a);
  const phrases = [PHRASE_MARK, ...best.map(([phrase]) => phrase)].slice(0, MAX_PHRASES);
  const references = new Map(
    phrases.map((phrase, index) => [phrase, PHRASE_MARK + index.toString(36).padStart(2, '0')]),
  );
  const refer = (phrase: string) => references.get(phrase) ?? phrase.replaceAll(PHRASE_MARK, `${PHRASE_MARK}00`);
  return [JSON.stringify(phrases), ...codes.map((code) => code.replace(PHRASE, refer))];
}
