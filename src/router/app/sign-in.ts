import { authenticate, isRefusal } from '../auth/authenticator.js';
import type { Logger } from '../logging/logger.js';
import type { Definition } from './definition.js';
import type { HttpInvocation } from './http-invocation.js';

/** Before middleware, which so sees the same caller on every source. A failure waits until the route is known. */
export async function signIn(app: Definition, ctx: HttpInvocation): Promise<void> {
  const literal = app.table.literal('GET', ctx.path);
  if (literal && app.healthRoutes.has(literal)) return;
  try {
    ctx.signIn(await authenticate(app.authenticators, ctx.user, ctx));
  } catch (error) {
    ctx.signInFailure = { error };
  }
}

/** An open route stays open to a caller whose token is stale or cannot be checked, as an anonymous one. */
export function reportSignInFailure(error: unknown, isOpen: boolean, ctx: { log: Logger }): void {
  if (!isOpen) throw error;
  if (!isRefusal(error)) ctx.log.warn('The caller could not be verified, and is served as anonymous', error);
}
