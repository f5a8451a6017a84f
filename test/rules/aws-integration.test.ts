import { ruleTable } from './rule-table.js';

const KEY = 'x-amazon-apigateway-integration';
const integrated = (fields: string) => `paths: { /a: { get: { ${KEY}: { ${fields} } } } }`;

ruleTable('aws-integration', {
  valid: {
    'a spec with none': 'paths: { /a: { get: {} } }',
    'a Lambda proxy': integrated('type: AWS_PROXY, httpMethod: POST, uri: !Sub x, timeoutInMillis: 60000'),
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
    'a type that an HTTP API lacks': integrated('»type: mock, payloadFormatVersion: "1.0"'),
    'no uri': `paths: { /a: { get: { »${KEY}: { type: http_proxy } } } }`,
    'no payload version in an HTTP API': {
      spec: `paths: { /a: { get: { »${KEY}: { type: aws_proxy, uri: x } } } }`,
      options: { api: 'http' },
    },
    'too long a timeout': integrated('type: aws_proxy, uri: x, payloadFormatVersion: "2.0", »timeoutInMillis: 30001'),
  },
});
