import { toPointer } from '../../util/pointer.js';
import { isContainer, type JsonObject } from '../../util/record.js';

export const isReference = (value: unknown): value is JsonObject & { $ref: string } =>
  isContainer(value) && typeof value.$ref === 'string';

/** The `$ref` that names `path` in the same document. */
export const toReference = (path: readonly string[]): string =>
  `#${toPointer(path).replace(/[%#{}[\]<>\\^`|" ]/g, encodeURIComponent)}`;

/** Undoes percent-encoding. People also write a bare `%`, which then stands for itself. */
export function decodeLeniently(text: string): string {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Splits a reference at its `#`. The address is as written and the fragment is decoded. */
export function splitReference(reference: string): { address: string; fragment: string } {
  const hash = reference.indexOf('#');
  if (hash === -1) return { address: reference, fragment: '' };
  return { address: reference.slice(0, hash), fragment: decodeLeniently(reference.slice(hash + 1)) };
}

export const isUrl = (address: string): boolean => /^(?:[a-z][a-z\d+.-]+:|\/\/)/i.test(address);
