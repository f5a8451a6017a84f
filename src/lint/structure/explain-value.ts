import { didYouMean } from '../suggest.js';
import type { Fault, Site, Violation } from './fault.js';
import { describeValue, list, quote, subject, TYPE_NAMES } from './wording.js';

const FORMAT_NAMES: Record<string, string> = {
  email: 'an email address',
  uri: 'an absolute URI',
  'uri-reference': 'a URL',
  regex: 'a valid regular expression',
};

const PATTERN_NAMES: [sign: string, meaning: string][] = [
  ['^3\\.', 'a full version of OpenAPI 3.0, 3.1 or 3.2, such as "3.1.0"'],
  ['{}', 'a name without braces'],
  ['!#$%', 'a name that HTTP allows, without spaces or separators'],
  ['^[a-zA-Z0-9._-]', 'a name of letters, digits, ".", "-" and "_"'],
  ['^[^#]*', 'a URI without a fragment'],
];

/** Words a violation that is about one value, or one name in a map. */
export function explainValue(violation: Violation, site: Site): Fault {
  const { keyword, params, data, propertyName } = violation;
  const path = [...site.path, ...violation.steps];
  const name = subject(path);
  // Naming the number would misquote it: 1.10 has become 1.1.
  const actual = params.type === 'string' && typeof data === 'number' ? 'a number' : describeValue(data);
  const must = (expected: string, hint = `Write ${expected}.`): Fault => ({
    path,
    message:
      propertyName === undefined ? `${name} must be ${expected}, but it is ${actual}.` : `${name} must be ${expected}.`,
    hint,
  });

  switch (keyword) {
    case 'type':
      return { ...must(TYPE_NAMES[params.type] ?? params.type), ...typeAdvice(violation, site) };
    case 'const':
    case 'enum': {
      const allowed: unknown[] = params.allowedValues ?? [params.allowedValue];
      const fault = must(list(allowed, 'or'), enumAdvice(violation, site) ?? `Use ${list(allowed, 'or')}.`);
      const guess = typeof data === 'string' ? didYouMean(data, allowed.map(String)) : '';
      return { ...fault, message: fault.message + guess };
    }
    case 'format':
      return must(FORMAT_NAMES[params.format] ?? params.format);
    case 'pattern':
      return must(
        PATTERN_NAMES.find(([sign]) => params.pattern.includes(sign))?.[1] ?? `text that matches ${params.pattern}`,
      );
    case 'minimum':
      return must(`${params.limit} or more`);
    case 'exclusiveMinimum':
      return must(`more than ${params.limit}`);
    case 'minItems':
    case 'minProperties':
      return { path, message: `${name} must not be empty.`, hint: 'Add an entry, or remove it.' };
    case 'maxProperties':
      return { path, message: `${name} must have exactly one entry.`, hint: 'Keep one media type.' };
    case 'uniqueItems': {
      const repeat = Math.max(params.i, params.j);
      return { path: [...path, repeat], message: `${name} lists the same item twice.`, hint: 'Remove this one.' };
    }
    default:
      return propertyName === undefined
        ? {
            path,
            message: 'A "querystring" parameter cannot be used with another "querystring" or "query" parameter.',
            hint: 'Describe the query either whole, in one "querystring" parameter, or as "query" parameters.',
          }
        : {
            path,
            message: `${name} has a field of its own in a path item.`,
            hint: `Use ${quote(propertyName.toLowerCase())}.`,
          };
  }
}

function typeAdvice({ steps: [key], params, data }: Violation, { kind, version }: Site): Partial<Fault> {
  if (key === '$ref' && data === null) return { hint: 'Put the reference in quotes: in YAML, # starts a comment.' };
  if (key === 'openapi') return { hint: `Write all three parts of the version, such as ${version}.0.` };
  if (kind === 'schema' && key === 'required' && typeof data === 'boolean') {
    return { hint: 'List the property\'s name under "required" in the schema of the object that holds it.' };
  }
  if (kind === 'schema' && key === 'type' && Array.isArray(data)) {
    return { hint: 'A list of types needs OpenAPI 3.1. In 3.0, use "nullable: true" or "oneOf".' };
  }
  if (kind === 'schema' && String(key).startsWith('exclusive')) {
    const bound = key === 'exclusiveMinimum' ? 'minimum' : 'maximum';
    return version === '3.0'
      ? { hint: `In OpenAPI 3.0, put the number in "${bound}" and set this to true.` }
      : { hint: `From OpenAPI 3.1 on, put the number here in place of "${bound}".` };
  }
  if (params.type === 'string' && (typeof data === 'number' || typeof data === 'boolean')) {
    return { hint: 'Put it in quotes.', ...(QUOTABLE.has(String(key)) && { fix: { kind: 'quote' } }) };
  }
  return {};
}

/** Fields where any text is right, so that quoting a number or a boolean is sure to be what was meant. */
const QUOTABLE = new Set([
  'version',
  'title',
  'summary',
  'description',
  'default',
  'enum',
  'tags',
  'name',
  'operationId',
]);

function enumAdvice({ steps: [key], data }: Violation, { kind, version }: Site): string | undefined {
  if (key === 'in' && (data === 'body' || data === 'formData')) return 'Describe the body under "requestBody".';
  if (key === 'required') return 'A path parameter is always required.';
  if (kind !== 'schema') return undefined;
  if (data === 'file') return 'Use "type: string" with "format: binary".';
  if (data !== null && data !== 'null') return undefined;
  return version === '3.0' ? 'In OpenAPI 3.0, use "nullable: true".' : "Put it in quotes: 'null'.";
}
