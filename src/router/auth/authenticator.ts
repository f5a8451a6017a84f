import { isRecord } from '../../util/record.js';
import { HttpResult } from '../http/result.js';
import type { Claims } from './claims.js';
import { Principal } from './principal.js';

/** What an authenticator may read of a request. */
export interface Credentials {
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly cookies: Readonly<Record<string, string | undefined>>;
  readonly queryParameters: Readonly<Record<string, string | undefined>>;
  readonly signal: AbortSignal;
}

/**
 * Verifies a caller where no gateway authorizer does. It gives the caller's claims, or undefined if the request has
 * no credentials of its kind, and throws `UnauthorizedError` for bad ones.
 */
export type Authenticator<Context = Credentials> = (context: Context) => Verified | Promise<Verified>;

type Verified = object | null | undefined;

/**
 * A gateway authorizer's caller stands. One known only to IAM may be a proxy such as CloudFront, so a token of the
 * real caller takes its place.
 */
export async function authenticate<Context>(
  authenticators: readonly Authenticator<Context>[],
  fromGateway: Principal | undefined,
  context: Context,
): Promise<Principal | undefined> {
  if (fromGateway && fromGateway.kind !== 'iam') return fromGateway;
  const failures: unknown[] = [];
  for (const authenticator of authenticators) {
    try {
      const claims = await authenticator(context);
      if (claims) return new Principal({ kind: 'authenticator', claims: checkClaims(claims) });
    } catch (error) {
      // A token that one issuer refuses may be the next one's.
      failures.push(error);
    }
  }
  if (failures.length === 0) return fromGateway;
  // If one of them could not decide, the token is not known to be bad.
  throw failures.find((error) => !isRefusal(error)) ?? failures[0];
}

/** True when the credentials are bad, as opposed to when they could not be checked. */
export function isRefusal(error: unknown): boolean {
  return (error as { status?: unknown } | undefined)?.status === 401;
}

/** A refusal that was returned where it should have been thrown must not sign anyone in. */
function checkClaims(claims: object): Claims {
  if (claims instanceof Error || claims instanceof HttpResult) throw claims;
  if (isRecord(claims) && Object.values(claims).some((value) => value !== undefined && value !== null)) return claims;
  throw new TypeError('An authenticator must give at least one claim, such as { sub }, or else nothing');
}
