import { suggest } from '../suggest.js';
import type { Fault, Site } from './fault.js';
import { list, noun, quote } from './wording.js';

/** Habits from Swagger 2 and slips of nesting, which no spelling correction explains. */
const ADVICE = new Map([
  ['document definitions', 'Move the schemas to "components.schemas".'],
  ['document securityDefinitions', 'Move the schemes to "components.securitySchemes".'],
  ['document host', 'Give the whole base URL in "servers".'],
  ['document basePath', 'Give the whole base URL in "servers".'],
  ['document schemes', 'Give the whole base URL in "servers".'],
  ['operation consumes', 'Name the media types under "requestBody.content".'],
  ['operation produces', 'Name the media types under each response\'s "content".'],
  ['operation content', 'Move it under "requestBody" or a response.'],
  ['path-item responses', 'Indent it under an operation, such as "get".'],
  ['path-item security', 'Move it into each operation, or to the root of the document.'],
  ['response schema', 'Move it under "content" and a media type, such as "application/json".'],
  ['request-body schema', 'Move it under "content" and a media type, such as "application/json".'],
]);

/** When a key that only some objects of a kind may have is allowed. */
const CONDITIONS = new Map([
  ['allowEmptyValue', 'a query parameter'],
  ['allowReserved', 'a percent-encoded parameter, such as one in the query, that has a "schema"'],
  ['bearerFormat', 'an "http" scheme whose "scheme" is "bearer"'],
  ['name', 'an "apiKey" scheme'],
  ['in', 'an "apiKey" scheme'],
  ['scheme', 'an "http" scheme'],
  ['flows', 'an "oauth2" scheme'],
  ['oauth2MetadataUrl', 'an "oauth2" scheme'],
  ['openIdConnectUrl', 'an "openIdConnect" scheme'],
]);

/** The key that an unknown one was meant to be, if the object does not have that already. */
export function intendedKey(key: string, { node, kind, production, referable }: Site): string | undefined {
  if (production.laterFields.has(key) || ADVICE.has(`${kind} ${key}`)) return undefined;
  if (kind === 'paths') return `/${key}`;
  if (kind === 'responses' && /^[1-5]xx$/i.test(key)) return key.toUpperCase();
  const absent = [...production.fields, ...(referable ? ['$ref'] : [])].filter((field) => !(field in node));
  const abbreviated = key.length >= 4 ? absent.filter((field) => field.startsWith(key)) : [];
  return suggest(key, absent) ?? (abbreviated.length === 1 ? abbreviated[0] : undefined);
}

export function explainUnknownKey(key: string, site: Site, meant?: string): Fault {
  const { kind, production, version } = site;
  const path = [...site.path, key];
  const since = production.laterFields.get(key);
  if (since) {
    const message = `${quote(key)} is not allowed in ${noun(kind)} in OpenAPI ${version}; it came with ${since}.`;
    return { path, inKey: true, message, hint: `Remove it, or move to OpenAPI ${since}.` };
  }
  const problem =
    kind === 'paths'
      ? 'is not a path, since it does not start with "/"'
      : kind === 'responses'
        ? 'is not a status code, a range such as "4XX", or "default"'
        : `is not allowed in ${noun(kind)}`;
  if (meant) {
    return {
      path,
      inKey: true,
      message: `${quote(key)} ${problem}. Did you mean ${quote(meant)}?`,
      hint: `Rename it to ${quote(meant)}.`,
    };
  }
  const hint = ADVICE.get(`${kind} ${key}`) ?? 'Remove it, check its indentation, or start its name with "x-".';
  return { path, inKey: true, message: `${quote(key)} ${problem}.`, hint };
}

/** For a key that this kind of object knows, but not in this company. */
export function explainMisplacedKey(key: string, { node, path, kind }: Site, rival?: string): Fault {
  const other = rival ?? (CONDITIONS.has(key) || !('content' in node) ? undefined : 'content');
  if (other) return explainRivals([other, key], { node, path, kind });
  const message = `${quote(key)} is allowed only in ${CONDITIONS.get(key) ?? `${noun(kind)} that has a "schema"`}.`;
  return { path: [...path, key], message, hint: 'Remove it.' };
}

export function explainRivals(keys: string[], { node, path, kind }: Pick<Site, 'node' | 'path' | 'kind'>): Fault {
  const written = Object.keys(node).filter((key) => keys.includes(key));
  return {
    path: [...path, ...written.slice(-1)],
    message: `${list(written, 'and')} cannot be used together in ${noun(kind)}.`,
    hint: 'Remove one of them.',
  };
}
