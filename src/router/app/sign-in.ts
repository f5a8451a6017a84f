import { type Access, authorize } from '../auth/access.js';
import { authenticate, checkGatewayToken, isRefusal } from '../auth/authenticator.js';
import { type Identity, Principal } from '../auth/principal.js';
import type { RequestContext } from './context.js';
import type { Definition } from './definition.js';

/** A failure to verify the caller. It waits until the route is known, since an open route forgives it. */
export type SignInFailure = { error: unknown } | undefined;

/** The caller that the gateway vouches for, if the app takes its word. */
export function gatewayCaller(app: Definition, identity: Identity | undefined): Principal | undefined {
  if (!identity || (identity.kind === 'iam' && app.settings.ignoreIam)) return undefined;
  // CloudFront signs for every visitor, so its signature must not stand in for a token.
  return identity.isProxy && app.authenticators.length > 0
    ? undefined
    : new Principal(identity, app.settings.roleClaims);
}

/**
 * Settles who is calling. A gateway authorizer's caller stands. One known only to IAM may be a service that calls for
 * someone else, so a token takes its place.
 */
export async function signIn(
  app: Definition,
  request: RequestContext,
  scope: { signIn(user: Principal | undefined): void },
): Promise<SignInFailure> {
  try {
    const { user } = request;
    if (user && user.kind !== 'iam') checkGatewayToken(app.authenticators, user);
    else {
      const claims = await authenticate(app.authenticators, request);
      if (claims) scope.signIn(new Principal({ kind: 'authenticator', claims }, app.settings.roleClaims));
    }
    return undefined;
  } catch (error) {
    scope.signIn(undefined);
    return { error };
  }
}

/** Throws 401 or 403 unless the caller may pass. Returns a promise only when an assertion has to run. */
export function admitCaller(
  access: Access<RequestContext>,
  request: RequestContext,
  failure: SignInFailure,
): Promise<void> | undefined {
  if (failure && !access.anonymous) throw failure.error;
  // An open route stays open to a caller whose token is stale or cannot be checked, as an anonymous one.
  if (failure && !isRefusal(failure.error)) {
    request.log.warn('The caller could not be verified, and is served as anonymous', failure.error);
  }
  return access.anonymous ? undefined : authorize(access.requirements, request.user, request);
}
