import { mapValues, when } from './split-by-kind.mjs';

const RENAMED = {
  Callback: 'callbacks',
  XML: 'xml',
  OAuthFlows: 'oauth-flows',
  ClientCredentialsFlow: 'client-credentials',
};

/** The name that the 3.1 schema has for a definition. */
const rename = (name) =>
  RENAMED[name] ??
  name
    .replace(/OAuthFlow$/, '')
    .replace(/(?<=.)[A-Z]/g, '-$&')
    .toLowerCase();

/**
 * Restates the 3.0 schema in the manner of the later ones. It accepts the same documents, but chooses
 * between alternatives with `if`, so that only the alternative that was meant can report an error.
 */
export function upgradeDraft4(official) {
  const { definitions, id: _, ...root } = structuredClone(official);
  const { Schema, Parameter, Header, PathItem, HTTPSecurityScheme, ExampleXORExamples, ParameterLocation } =
    definitions;
  const target = ({ $ref }) => definitions[$ref.split('/').at(-1)];

  definitions.Reference = { type: 'object', properties: { $ref: { type: 'string' } } };
  Schema.properties.multipleOf = { type: 'number', exclusiveMinimum: 0 };
  Schema.properties.additionalProperties = when({ type: 'boolean' }, true, Schema.properties.not);

  const [[methods, operation]] = Object.entries(PathItem.patternProperties);
  for (const method of methods.match(/\w+/g)) PathItem.properties[method] = operation;
  delete PathItem.patternProperties[methods];

  const notWithContent = definitions.SchemaXORContent.oneOf[1].allOf.map(({ not }) => [not.required[0], false]);
  const schemaOrContent = {
    oneOf: [{ required: ['schema'] }, { required: ['content'] }],
    dependentSchemas: {
      content: when({ required: ['schema'] }, true, { properties: Object.fromEntries(notWithContent) }),
    },
  };
  Header.allOf = [ExampleXORExamples, schemaOrContent];
  Parameter.allOf = [ExampleXORExamples, schemaOrContent, chooseBy('in', ParameterLocation.oneOf)];

  const [bearer] = HTTPSecurityScheme.oneOf;
  delete HTTPSecurityScheme.oneOf;
  HTTPSecurityScheme.allOf = [when(bearer, true, { properties: { bearerFormat: false } })];
  definitions.SecurityScheme = chooseBy('type', definitions.SecurityScheme.oneOf.map(target));
  definitions.MediaType.allOf = [ExampleXORExamples];

  const renamed = Object.entries(definitions).map(([name, schema]) => [rename(name), schema]);
  return renameReferences({ ...root, $defs: Object.fromEntries(renamed) });
}

function chooseBy(key, branches) {
  const values = branches.map((branch) => branch.properties[key].enum[0]);
  const choose = (branch, index) => when({ required: [key], properties: { [key]: { const: values[index] } } }, branch);
  return { required: [key], properties: { [key]: { enum: values } }, allOf: branches.map(choose) };
}

function renameReferences(node) {
  if (Array.isArray(node)) return node.map(renameReferences);
  if (typeof node !== 'object') return node;
  if (typeof node.$ref === 'string') return { $ref: `#/$defs/${rename(node.$ref.split('/').at(-1))}` };
  const others = Array.isArray(node.oneOf) ? node.oneOf.filter(({ $ref }) => $ref !== '#/definitions/Reference') : [];
  if (others.length === 1) return { $ref: `${renameReferences(others[0]).$ref}-or-reference` };
  return mapValues(node, renameReferences);
}
