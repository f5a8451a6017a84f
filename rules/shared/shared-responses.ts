import type { Operation } from '../../src/spec/document/operations.js';
import type { SpecNode } from '../../src/spec/document/spec-node.js';

const NAMES: Record<string, string[]> = {
  400: ['badrequest'],
  401: ['unauthorized', 'unauthorised', 'unauthenticated'],
  403: ['forbidden'],
  404: ['notfound'],
  405: ['methodnotallowed'],
  406: ['notacceptable'],
  409: ['conflict'],
  413: ['payloadtoolarge', 'contenttoolarge'],
  415: ['unsupportedmediatype'],
  422: ['unprocessableentity', 'unprocessablecontent'],
  429: ['toomanyrequests', 'ratelimited'],
  500: ['internalserver', 'internal', 'server'],
  502: ['badgateway'],
  503: ['serviceunavailable'],
  504: ['gatewaytimeout'],
  '4XX': ['client'],
  '5XX': ['server'],
};

/** Whether a name is the code, its phrase or both: `BadRequest`, `Error400` and `400_bad_request_response` all are. */
function isNamedAfter(name: string, code: string): boolean {
  const essence = name.toLowerCase().replace(/[^a-z\d]|error|response|^http/g, '');
  const rest = essence.replace(code.toLowerCase(), '');
  return essence !== '' && (rest === '' || (NAMES[code] ?? []).includes(rest));
}

/**
 * The shared response for a status code, where there is no doubt which that is: the only one named
 * after the code, or else the only one that operations use for it, and more than once.
 */
export function sharedResponseFor(
  code: string,
  document: SpecNode,
  operations: readonly Operation[],
): SpecNode | undefined {
  const shared = document.get('components', 'responses');
  const named = shared.children().flatMap(({ key }) => (isNamedAfter(key, code) ? [key] : []));
  const used = operations
    .map(({ node }) => node.get('responses', code).follow())
    .flatMap((target) => (target.exists && target.parent?.value === shared.value ? [target.key] : []));
  const [only, rival] = new Set(
    named.length === 1 ? named : used.filter((key) => used.length > 1 || named.includes(key)),
  );
  return only === undefined || rival !== undefined ? undefined : shared.get(only);
}
