import { nodeTypes } from '../../spec/document/node-types.js';
import { builtInRules, presets } from '../catalogue.js';
import { changeKinds } from '../diff/change.js';
import { builtInOptions, builtInSchema, configurableSchema } from '../redocly/options.js';
import { configSchema, levelSchema, settingSchema } from './schema.js';

/** What the package ships for editors: the config's schema, with the options of the rules that it knows. */
export function editorSchema(): object {
  const { rules, extends: bases } = configSchema.properties as { rules: object; extends: object };
  const properties = Object.fromEntries([
    ...builtInRules.map((rule) => [rule.id, settingSchema(rule)]),
    ...Object.entries(changeKinds).map(([id, [description]]) => [id, { description, ...levelSchema() }]),
    ...Object.keys(builtInOptions).map((name) => [`redocly/${name}`, builtInSchema(name)]),
  ]);
  // A plugin's rule may have such an id too, so only an entry with a subject is held to Redocly's form.
  const configurable = { anyOf: [configurableSchema(Object.keys(nodeTypes)), { not: { required: ['subject'] } }] };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'openapi-lint config',
    ...configSchema,
    properties: {
      ...configSchema.properties,
      extends: { ...bases, examples: Object.keys(presets) },
      rules: { ...rules, properties, patternProperties: { '^rule/': configurable } },
    },
  };
}
