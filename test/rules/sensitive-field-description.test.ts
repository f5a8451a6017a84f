import { ruleTable } from './rule-table.js';

const properties = (entries: string) =>
  `components: { schemas: { Told: { description: x }, Bare: {}, A: { properties: { ${entries} } } } }`;

ruleTable('sensitive-field-description', {
  valid: {
    'names that only contain a word': properties('secretary: {}, tokenizer: {}'),
    'a description of its own or behind its reference': properties(
      "password: { description: x }, token: { $ref: '#/components/schemas/Told' }, secret: { allOf: [{ $ref: '#/components/schemas/Told' }] }",
    ),
    'a described parameter': 'components: { parameters: { T: { name: token, in: query, description: x } } }',
    'an example that looks like a schema': 'components: { schemas: { A: { example: { properties: { token: {} } } } } }',
  },
  invalid: {
    'a word in any style': properties(
      '»password: {}, »refresh_token: {}, »clientSecret: {}, »APIToken: {}, »password2: {}',
    ),
    'a blank description': properties("»token: { description: ' ' }"),
    'a reference to a schema without one': properties("»token: { $ref: '#/components/schemas/Bare' }"),
    'a property at any depth': properties('a: { oneOf: [{ additionalProperties: { properties: { »token: {} } } }] }'),
    'a parameter once, where it is defined': `paths: { /a: { parameters: [{ $ref: '#/components/parameters/T' }] } }
components: { parameters: { »T: { name: X-Auth-Token, in: header } } }`,
    'a schema kept under an extension': `x-defs: { A: { properties: { »token: {} } } }
components: { schemas: { A: { $ref: '#/x-defs/A' } } }`,
    'a phrase of the option': {
      spec: properties('»x_api_key: {}, key: {}, token: {}'),
      options: { names: ['apiKey'] },
    },
  },
});
