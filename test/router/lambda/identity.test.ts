import { expect, test } from 'vitest';
import { eventFor, invoke, testApp } from '../../support/gateway.js';

const { app, routes } = testApp();
routes.mapGet('/v1/me', ({ user, claims }) => ({ id: user.id, kind: user.kind, claims }));
routes.mapGet('/v1/scoped', () => 'in').requireClaim('scope', 'read');

function call(source, fields, path = '/v1/me') {
  const event = eventFor(`GET ${path}`, {
    source,
    headers: { authorization: 'Bearer x', 'x-amzn-oidc-identity': 'u' },
  });
  return invoke(app, { ...event, requestContext: { ...event.requestContext, ...fields } });
}

const ARN = 'arn:aws:iam::123456789012:user/ann';

test.each([
  ['Cognito on REST', 'rest', { authorizer: { claims: { sub: 'u' } } }, { id: 'u', kind: 'jwt', claims: { sub: 'u' } }],
  [
    'JWT on HTTP API',
    'http',
    { authorizer: { jwt: { claims: { sub: 'u' }, scopes: null } } },
    { id: 'u', kind: 'jwt', claims: { sub: 'u' } },
  ],
  [
    'Lambda on REST',
    'rest',
    { authorizer: { principalId: 'u', integrationLatency: 4, role: 'a' } },
    { id: 'u', kind: 'lambda', claims: { principalId: 'u', role: 'a' } },
  ],
  [
    'Lambda on HTTP API',
    'http',
    { authorizer: { lambda: { roles: ['a'] } } },
    { kind: 'lambda', claims: { roles: ['a'] } },
  ],
  ['IAM on REST', 'rest', { authorizer: null, identity: { userArn: ARN } }, { id: ARN, kind: 'iam', claims: {} }],
  ['IAM on a Function URL', 'url', { authorizer: { iam: { userArn: ARN } } }, { id: ARN, kind: 'iam', claims: {} }],
  [
    'IAM on Lattice',
    'lattice',
    { identity: { type: 'AWS_IAM', principal: ARN } },
    { id: ARN, kind: 'iam', claims: {} },
  ],
])('%s names the caller', async (_, source, fields, expected) => {
  expect((await call(source, fields)).json).toEqual(expected);
});

test.each([
  ['rest', { authorizer: {} }],
  ['rest', { authorizer: { claims: null, scopes: null } }],
  ['rest', { authorizer: { principalId: '', integrationLatency: 4 } }],
  ['rest', { identity: { userArn: '', apiKey: 'key' } }],
  ['rest', { identity: { userArn: ARN, cognitoAuthenticationType: 'unauthenticated' } }],
  ['http', { authorizer: { lambda: null } }],
  ['http', { authorizer: { lambda: {} } }],
  ['http', { authorizer: { jwt: { claims: {}, scopes: [] }, iam: { userArn: '', cognitoIdentity: { amr: null } } } }],
  ['http', { authorizer: { iam: { userArn: ARN, cognitoIdentity: { amr: ['unauthenticated'] } } } }],
  ['alb', { authorizer: { claims: { sub: 'u' } } }],
  ['lattice', { identity: { sourceVpcArn: 'arn:vpc', type: 'NONE' } }],
])('%s with %j is anonymous, whatever the headers say', async (source, fields) => {
  const { status, headers } = await call(source, fields);
  expect([status, headers['www-authenticate']]).toEqual([401, 'Bearer']);
});

test("the scopes that HTTP API lists beside the claims count as the token's", async () => {
  const withScopes = (scopes) => call('http', { authorizer: { jwt: { claims: { sub: 'u' }, scopes } } }, '/v1/scoped');
  expect([(await withScopes(['read'])).status, (await withScopes(['write'])).status]).toEqual([200, 403]);
});
