import { createRequire } from 'node:module';
import { mapValues, when } from './split-by-kind.mjs';

const require = createRequire(import.meta.url);
const VOCABULARIES = ['core', 'applicator', 'unevaluated', 'validation', 'meta-data', 'format-annotation', 'content'];
const string = { type: 'string' };
const boolean = { type: 'boolean' };
const extensible = { type: 'object', patternProperties: { '^x-': true }, additionalProperties: false };

/** Adds what the official 3.1 and 3.2 schemas leave to a dialect: JSON Schema 2020-12, and OpenAPI's own keywords. */
export function withSchemaDialect(official, version) {
  const root = structuredClone(official);
  const keywords = Object.assign({}, ...VOCABULARIES.map(keywordsOf));
  const [oneType, listOfTypes] = keywords.type.anyOf;
  root.$defs.schema = {
    properties: {
      ...keywords,
      type: when({ type: 'array' }, listOfTypes, oneType),
      definitions: keywords.$defs,
      example: true,
      discriminator: { $ref: '#/$defs/discriminator' },
      externalDocs: { $ref: '#/$defs/external-documentation' },
      xml: { $ref: '#/$defs/xml' },
    },
  };
  root.$defs.discriminator = {
    ...extensible,
    required: ['propertyName'],
    properties: {
      propertyName: string,
      mapping: { type: 'object', additionalProperties: string },
      ...(version !== '3.1' && { defaultMapping: string }),
    },
  };
  root.$defs.xml = {
    ...extensible,
    properties: { name: string, namespace: string, prefix: string, attribute: boolean, wrapped: boolean },
  };
  if (version !== '3.1') {
    root.$defs.xml.properties.nodeType = { enum: ['element', 'attribute', 'text', 'cdata', 'none'] };
    root.$defs.xml.dependentSchemas = { nodeType: { properties: { attribute: false, wrapped: false } } };
  }
  // The official schema means to allow extensions here, but `additionalProperties` does not see through its $ref.
  root.$defs.callbacks.patternProperties = extensible.patternProperties;
  return root;
}

function keywordsOf(vocabulary) {
  const { properties, $defs } = require(`ajv/dist/refs/json-schema-2020-12/meta/${vocabulary}.json`);
  const inline = (node) => {
    if (Array.isArray(node)) return node.map(inline);
    if (typeof node !== 'object') return node;
    if (node.$dynamicRef) return { $ref: '#/$defs/schema' };
    const { $ref, ...rest } = node;
    return { ...($ref && inline($defs[$ref.split('/').at(-1)])), ...mapValues(rest, inline) };
  };
  return mapValues(properties, inline);
}
