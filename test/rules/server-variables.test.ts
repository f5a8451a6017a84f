import { HEAD, ruleTable } from './rule-table.js';

ruleTable('server-variables', {
  valid: {
    'a defined variable': "servers: [{ url: 'https://{a}.test', variables: { a: { default: x, enum: [x, y] } } }]",
    'a port that is a number': "servers: [{ url: 'http://a:{p}', variables: { p: { default: '80', enum: [80] } } }]",
    'what CloudFormation fills in': `servers:
  - url: !Sub 'https://\${Api}.test'
  - { url: '/{stage}', variables: { stage: { default: !Ref Stage, enum: [live] } } }`,
  },
  invalid: {
    'an undefined variable': {
      spec: "servers: [{ »url: 'https://{region}.test', variables: { regoin: { default: x } } }]",
      messages: ['"region" is not defined. Did you mean "regoin"?'],
    },
    'a default outside the enum': "servers: [{ url: '/{a}', variables: { a: { »default: z, enum: [x, y] } } }]",
    "an operation's server": "paths: { /a: { get: { servers: [{ »url: '/{a}' }] } } }",
    'a server of a later part, once': {
      'a.yaml': `${HEAD}servers: [{ url: /v1 }]\npaths: { /a: { get: {} } }`,
      'b.yaml': "servers: [{ »url: '/{a}' }]\npaths: { /b: { get: {}, put: {} } }",
    },
  },
});
