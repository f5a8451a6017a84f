import { ruleTable } from './rule-table.js';

const KEY = 'x-amazon-apigateway-integration';
const integrated = (fields: string) => `paths: { /a: { get: { ${KEY}: { ${fields} } } } }`;
const V2 = `{ ${KEY}: { type: aws_proxy, uri: x, payloadFormatVersion: '2.0' } }`;

ruleTable('aws-integration', {
  valid: {
    'a spec with none': 'paths: { /a: { get: {} } }',
    'a Lambda proxy': integrated('type: AWS_PROXY, httpMethod: POST, uri: !Sub x, timeoutInMillis: 60000'),
    'a REST integration beside a stray payload version': integrated('type: mock, payloadFormatVersion: "1.0"'),
    'a REST integration beside a stray CORS extension': `x-amazon-apigateway-cors: {}\n${integrated('type: aws, uri: x, httpMethod: POST')}`,
    'a mock': integrated('type: mock'),
    'an unquoted payload version': integrated('type: aws_proxy, uri: x, payloadFormatVersion: 2.0'),
    'an AWS service behind an HTTP API': integrated(
      'type: aws_proxy, integrationSubtype: SQS-SendMessage, payloadFormatVersion: "1.0"',
    ),
    'values that CloudFormation fills in': integrated('type: !Ref Type'),
    'a shared integration': `${integrated('$ref: "#/components/x-amazon-apigateway-integrations/one"')}
components: { x-amazon-apigateway-integrations: { one: { type: mock } } }`,
  },
  invalid: {
    'an operation without one': `paths: { /a: { get: { ${KEY}: { type: mock } }, »put: {} } }`,
    'a Lambda that is called with GET': integrated('type: aws_proxy, uri: x, »httpMethod: GET'),
    'an unknown type': integrated('»type: lambda'),
    'a type that an HTTP API lacks': { spec: integrated('»type: mock'), options: { api: 'http' } },
    'a mock among the routes of an HTTP API': `paths: { /a: { get: { ${KEY}: { »type: mock } }, put: ${V2}, post: ${V2} } }`,
    'an HTTP integration of a REST API with no method': `paths: { /a: { get: { »${KEY}: { type: http_proxy, uri: x } } } }`,
    'no uri': `paths: { /a: { get: { »${KEY}: { type: http_proxy, httpMethod: GET } } } }`,
    'no payload version in an HTTP API': {
      spec: `paths: { /a: { get: { »${KEY}: { type: aws_proxy, uri: x } } } }`,
      options: { api: 'http' },
    },
    'too long a timeout': integrated('type: aws_proxy, uri: x, payloadFormatVersion: "2.0", »timeoutInMillis: 30001'),
  },
});
