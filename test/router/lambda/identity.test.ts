import { expect, test } from 'vitest';
import { createTestClient } from '../../../src/hosts/testing/index.js';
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

const POOL_ARN = 'arn:aws:sts::123456789012:assumed-role/SignedIn/CognitoIdentityCredentials';

test.each(['rest', 'http-v1', 'http'])('on %s, a user of an identity pool is known by their own id', async (source) => {
  const { body } = await createTestClient(app, { source, iamArn: POOL_ARN }).get('/v1/me', {
    cognitoIdentityId: 'eu:1',
  });
  expect(body).toEqual({ id: 'eu:1', kind: 'iam', claims: { userArn: POOL_ARN } });
});

test.each(['url', 'lattice'])(
  'on %s, which does not name the user of a pool, reading user.id fails',
  async (source) => {
    const { app, routes } = testApp();
    routes.mapGet('/v1/me', ({ user }) => user.id);
    routes.mapGet('/v1/kind', ({ user }) => `${user.kind} ${user.claims.userArn}`);
    const api = createTestClient(app, { source, iamArn: POOL_ARN });
    expect([(await api.get('/v1/kind')).text, (await api.get('/v1/me')).status]).toEqual([`iam ${POOL_ARN}`, 500]);
    expect(api.logs[0].errorMessage).toContain('Cognito identity pool');
  },
);

test.each([
  ['arn:aws:sts::111111111111:assumed-role/OriginAccessControlRole/OriginAccessSession', 401],
  ['arn:aws-cn:sts::222222222222:assumed-role/OriginAccessControlRole/EdgeCredentialsProxy-E1', 401],
  ['arn:aws:sts::111111111111:assumed-role/Billing/OriginAccessControlRole', 200],
])('beside an authenticator, %s gets %i', async (iamArn, status) => {
  const { app, routes, auth } = testApp();
  auth.use(() => undefined);
  routes.mapGet('/v1/a', () => 'in');
  expect((await createTestClient(app, { source: 'url', iamArn }).get('/v1/a')).status).toBe(status);
});
