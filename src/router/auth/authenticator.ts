import { isRecord } from '../../util/record.js';
import type { HttpError } from '../http/errors.js';
import { HttpResult } from '../http/result.js';
import type { Claims } from './claims.js';
import type { Principal } from './principal.js';

/** The least that an authenticator is given of a request. */
export interface Credentials {
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly cookies: Readonly<Record<string, string | undefined>>;
  readonly queryParameters: Readonly<Record<string, string | undefined>>;
  readonly signal: AbortSignal;
}

/** Returns the caller's claims, or nothing if the request has no credentials of its kind. Throws for bad ones. */
export type Authenticator<Context = Credentials> = (context: Context) => Verified | Promise<Verified>;

type Verified = object | null | undefined;

/** @internal The key under which a `jwtBearer` function describes itself. */
export const JWT_BEARER = Symbol.for('routewright.jwtBearer');

/** @internal */
export interface BearerTraits {
  issuer: string;
  audiences: readonly string[];
  algorithms: readonly string[];
  readsAuthorizationHeader: boolean;
  /** Why it would refuse a token with these claims, which a gateway has verified and may have flattened. */
  refusalOf(claims: Claims): HttpError | undefined;
}

/** The claims from the first authenticator that knows the caller. Throws if none does and one of them failed. */
export async function authenticate<Context>(
  authenticators: readonly Authenticator<Context>[],
  request: Context,
): Promise<Claims | undefined> {
  const failures: unknown[] = [];
  for (const authenticator of authenticators) {
    try {
      const claims = await authenticator(request);
      if (claims) return checkClaims(claims);
    } catch (error) {
      // A token that one issuer refuses may be the next one's.
      failures.push(error);
    }
  }
  if (failures.length === 0) return undefined;
  // If one of them could not decide, the token is not known to be bad.
  throw failures.find((error) => !isRefusal(error)) ?? failures[0];
}

/** A gateway passes ID tokens too. Throws if every `jwtBearer` for this token's issuer would have refused it. */
export function checkGatewayToken(authenticators: readonly object[], { kind, claims }: Principal): void {
  if (kind !== 'jwt') return;
  const refusals = authenticators.flatMap((authenticator) => {
    const bearer = (authenticator as { [JWT_BEARER]?: BearerTraits })[JWT_BEARER];
    return bearer && bearer.issuer === claims.iss ? [bearer.refusalOf(claims)] : [];
  });
  if (refusals.length > 0 && refusals.every(Boolean)) throw refusals[0];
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
