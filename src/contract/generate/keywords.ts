import { OPAQUE } from '../../router/validation/json-schema-of.js';
import type { JsonObject } from '../../util/record.js';

const KEYWORDS = new Set(
  `$comment additionalProperties allOf anyOf const contains contentEncoding contentMediaType contentSchema default
  dependentRequired dependentSchemas deprecated description discriminator else enum example examples exclusiveMaximum
  exclusiveMinimum externalDocs format if items maxContains maxItems maxLength maxProperties maximum minContains
  minItems minLength minProperties minimum multipleOf not oneOf pattern patternProperties prefixItems properties
  propertyNames readOnly required then title type unevaluatedItems unevaluatedProperties uniqueItems writeOnly
  xml`.split(/\s+/),
);

/** Notes for the router. What a client needs of them is said in OpenAPI's own words. */
const PRIVATE = ['x-encoding', 'x-as-sent', 'x-part-headers', OPAQUE];

/** Turns keywords that OpenAPI does not know into extensions, since many tools refuse them otherwise. */
export function asExtensions(schema: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(schema)
      .filter(([key]) => !PRIVATE.includes(key))
      .map(([key, value]) => [KEYWORDS.has(key) || key.startsWith('x-') ? key : `x-${key}`, value]),
  );
}
