import { HEAD, ruleTable } from './rule-table.js';

const SCHEMES = `
components:
  securitySchemes:
    jwt: { type: http, scheme: Bearer }
    basic: { type: http, scheme: basic }
    key: { type: apiKey, in: header, name: k }
    oidc: { type: openIdConnect }
    pool: { type: apiKey, x-amazon-apigateway-authorizer: { type: cognito_user_pools } }
    oauth: { type: oauth2, flows: { implicit: { scopes: { read: r } }, password: { scopes: { write: w } } } }
    alias: { $ref: '#/components/securitySchemes/oauth' }`;
const requiring = (requirement: string) => `security: [{ ${requirement} }]${SCHEMES}`;

ruleTable('security-scheme', {
  valid: {
    'the accepted kinds, beside unused others': requiring('jwt: [role], oidc: [any], pool: []'),
    'scopes from any flow, through a reference': requiring('alias: [read, write]'),
    'a type of the option': { spec: requiring('key: [], basic: []'), options: { types: ['apiKey', 'http'] } },
    'a name of the option': { spec: requiring('key: []'), options: { names: ['key'] } },
  },
  invalid: {
    'an undefined scheme': { spec: requiring('»jtw: []'), messages: ['Did you mean "jwt"?'] },
    'an undefined scope': { spec: requiring('»oauth: [read, raed]'), messages: ['Did you mean "read"?'] },
    'basic and API keys': requiring('»basic: [], »key: []'),
    'a name outside the option': { spec: requiring('»jwt: []'), options: { names: ['key'] } },
    "a part's root requirement once, however many operations inherit it": {
      'a.yaml': `${HEAD}security: [{ »none: [] }]\npaths: { /a: { get: {}, put: {} } }`,
      'b.yaml': 'paths: { /b: { get: {} } }',
    },
  },
});
