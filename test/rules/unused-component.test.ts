import { HEAD, ruleTable } from './rule-table.js';

const ref = (name: string) => `{ $ref: "#/components/schemas/${name}" }`;
const using = (name: string) =>
  `paths: { /a: { get: { security: [{ jwt: [] }], parameters: [{ schema: ${ref(name)} }] } } }\n`;

ruleTable('unused-component', {
  valid: {
    'use through other components, and by a requirement': `${using('A')}components:
  schemas: { A: { items: ${ref('B/properties/c')} }, B: { properties: { c: {} } } }
  securitySchemes: { jwt: {} }`,
    'what a discriminator selects': `${using('Pet')}components:
  schemas:
    Pet: { discriminator: { propertyName: kind, mapping: { a: Ant, b: "#/components/schemas/Bee" } } }
    Ant: {}
    Bee: {}
    Cat: { allOf: [${ref('Pet')}] }
    Kitten: { allOf: [${ref('Cat')}] }`,
    'use by another part': { 'a.yaml': HEAD + using('A'), 'b.yaml': 'components: { schemas: { A: {} } }' },
    'a common part alone': 'components: { schemas: { A: {} } }',
  },
  invalid: {
    'components of any section': `${using('A')}components: { schemas: { A: {} }, responses: { »A: {} }, securitySchemes: { »key: {} } }`,
    'components that only use each other': `${using('A')}components: { schemas: { A: {}, »B: { not: ${ref('C')} }, »C: { not: ${ref('B')} } } }`,
  },
});
