import { ruleTable } from './rule-table.js';

const secured = (scheme: string) =>
  `paths: { /a: { get: { security: [{ s: [] }] } } }\ncomponents: { securitySchemes: { ${scheme} } }`;
const API_KEY = 'components: { securitySchemes: { s: { type: apiKey, name: x-api-key, in: header } } }';
const JWT = 'type: oauth2, x-amazon-apigateway-authorizer: { type: jwt, jwtConfiguration: {} }';

ruleTable('aws-security', {
  valid: {
    'an API key': secured('s: { type: apiKey, name: X-API-Key }'),
    IAM: secured('s: { type: apiKey, x-amazon-apigateway-authtype: awsSigv4 }'),
    'a Cognito authorizer': secured(
      's: { type: apiKey, x-amazon-apigateway-authorizer: { type: COGNITO_USER_POOLS } }',
    ),
    'a JWT authorizer, which makes it an HTTP API': secured(`s: { ${JWT} }`),
    'a public operation under root security': `security: [{ s: [] }]\npaths: { /a: { get: { security: [] } } }\n${API_KEY}`,
  },
  invalid: {
    'root security in a REST API, which is in doubt': {
      spec: `security: [{ s: [] }]\npaths: { /a: { »get: {} } }\n${API_KEY}`,
      messages: ["AWS's guide"],
    },
    'a bearer scheme in a REST API': secured('s: { »type: http, scheme: bearer }'),
    'a scheme that nothing enforces': secured('»s: { type: apiKey, name: Authorization }'),
    'an API key in an HTTP API': { spec: secured('»s: { type: apiKey, name: x-api-key }'), options: { api: 'http' } },
    'a token authorizer in an HTTP API': {
      spec: secured('s: { type: apiKey, x-amazon-apigateway-authorizer: { »type: token } }'),
      options: { api: 'http' },
    },
    'two requirements in an HTTP API': `paths: { /a: { get: { »security: [{ a: [] }, { b: [] }] } } }
components: { securitySchemes: { a: { ${JWT} }, b: { ${JWT} } } }`,
  },
});
