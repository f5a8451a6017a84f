import { isRecord } from '../../util/record.js';
import type { Identity } from '../auth/principal.js';
import { type LambdaEvent, textOf } from './adapter.js';

/** The caller that API Gateway or a Function URL vouches for. An authorizer with only empty fields names nobody. */
export function gatewayIdentity(event: LambdaEvent): Identity | undefined {
  const { authorizer, identity } = event.requestContext ?? {};
  return (isRecord(authorizer) ? authorizerIdentity(authorizer, event) : undefined) ?? iamIdentity(identity);
}

function authorizerIdentity(authorizer: Record<string, unknown>, event: LambdaEvent): Identity | undefined {
  const token = isRecord(authorizer.jwt) ? authorizer.jwt : authorizer;
  const scopes = Array.isArray(token.scopes) ? token.scopes : undefined;
  if (isRecord(token.claims) && hasContent(token.claims)) {
    return {
      kind: 'jwt',
      claims: token.claims,
      scopes,
      isRestApi: token === authorizer && event.version === undefined,
    };
  }
  if (hasContent(scopes)) return { kind: 'jwt', claims: {}, scopes };
  if (isRecord(authorizer.lambda) && hasContent(authorizer.lambda))
    return { kind: 'lambda', claims: authorizer.lambda };
  if (isRecord(authorizer.jwt) || isRecord(authorizer.iam)) return iamIdentity(authorizer.iam);

  // On REST, a Lambda authorizer's context lies flat beside the gateway's own bookkeeping.
  const { integrationLatency: _, ...claims } = authorizer;
  return hasContent(claims) ? { kind: 'lambda', claims } : undefined;
}

function iamIdentity(iam: unknown): Identity | undefined {
  if (!isRecord(iam)) return undefined;
  const arn = textOf(iam.userArn);
  const poolUser = isRecord(iam.cognitoIdentity) ? iam.cognitoIdentity.identityId : iam.cognitoIdentityId;
  return arn && !isGuest(iam) ? signedBy(arn, textOf(poolUser)) : undefined;
}

/** Two kinds of ARN name no one person: that of an identity pool's users, and CloudFront's. */
export function signedBy(arn: string, poolUser?: string): Identity {
  if (poolUser) return { kind: 'iam', arn, id: poolUser, claims: { userArn: arn } };
  const isPool = arn.endsWith('/CognitoIdentityCredentials');
  return {
    kind: 'iam',
    arn,
    claims: isPool ? { userArn: arn } : {},
    isProxy: arn.includes(':assumed-role/OriginAccessControlRole/'),
    get id() {
      if (!isPool) return arn;
      throw new Error(
        'user.id is unknown: this source does not name the user of a Cognito identity pool. claims.userArn has the role',
      );
    },
  };
}

/** A Cognito identity pool may hand IAM credentials to anyone who asks. */
function isGuest({ cognitoAuthenticationType, cognitoIdentity }: Record<string, unknown>): boolean {
  const methods = isRecord(cognitoIdentity) ? cognitoIdentity.amr : cognitoAuthenticationType;
  return [methods].flat().includes('unauthenticated');
}

function hasContent(value: unknown): boolean {
  if (typeof value !== 'object') return value !== undefined && value !== '';
  for (const key in value) if (hasContent((value as Record<string, unknown>)[key])) return true;
  return false;
}
