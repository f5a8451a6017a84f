import { HEAD, ruleTable } from './rule-table.js';

const schemas = (entries: string) => `components: { schemas: { ${entries} } }`;

ruleTable('unresolved-ref', {
  valid: {
    "another part's component": {
      'a.yaml': HEAD + schemas("A: { $ref: '#/components/schemas/B' }"),
      'b.yaml': schemas('B: {}'),
    },
    'escaped and encoded pointers': `paths: { '/v1/{a}': { get: {} }, /v1/b: { $ref: '#/paths/~1v1~1%7Ba%7D' } }`,
    'a schema that contains itself': schemas("A: { items: { $ref: '#/components/schemas/A' } }"),
    'an $anchor': schemas("A: { $anchor: here }, B: { $ref: '#here' }"),
    'an $id, and a pointer within it': schemas(
      "A: { $id: 'https://a.test/a', $defs: { x: {} }, items: { $ref: '#/$defs/x' } }, B: { $ref: 'https://a.test/a#/$defs/x' }",
    ),
    'a $ref that is data': schemas("A: { example: { $ref: nowhere }, default: { $ref: '#/no' }, enum: [{ $ref: x }] }"),
    "an extension's own sense of $ref": 'paths: {}\nx-tool: { $ref: Users/7 }',
  },
  invalid: {
    'a reference to an empty file, as that': {
      spec: { 'a.yaml': 'components: { schemas: { E: { »$ref: e.yaml } } }', 'e.yaml': '' },
      messages: ['names a file that is empty'],
    },
    'an empty reference': "components: { schemas: { E: { »$ref: '' } } }",
    'a misspelt name, with a suggestion': {
      spec: schemas("User: {}, A: { »$ref: '#/components/schemas/Usr' }"),
      messages: ['Did you mean "User"?'],
    },
    'a name that only objects inherit': schemas("A: { »$ref: '#/components/schemas/constructor' }"),
    'a URL': { spec: schemas("A: { »$ref: 'https://a.test/a.yaml' }"), messages: ['never fetched'] },
    'a missing file': { spec: schemas('A: { »$ref: absent.yaml }'), messages: ['cannot be found'] },
    'a missing node in another file': {
      spec: { 'a.yaml': HEAD + schemas("A: { »$ref: 'b.yaml#/B' }"), 'b.yaml': 'C: {}' },
      messages: ['in b.yaml'],
    },
    'a broken reference in a referenced file, once': {
      'a.yaml': HEAD + schemas('A: { items: { $ref: b.yaml } }, B: { items: { $ref: b.yaml } }'),
      'b.yaml': "items: { »$ref: '#/nowhere' }",
    },
    'references that only lead to each other': schemas(
      "A: { »$ref: '#/components/schemas/B' }, B: { »$ref: '#/components/schemas/A' }",
    ),
    'a discriminator mapping': schemas('A: { discriminator: { propertyName: k, mapping: { »b: B } } }'),
    'a pointer in an extension': "paths: {}\nx-tool: { »$ref: '#/components/x-none' }",
  },
});
