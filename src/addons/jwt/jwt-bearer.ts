import type { Authenticator } from '../../router/auth/authenticator.js';
import { HttpError, UnauthorizedError } from '../../router/http/errors.js';
import { untilAborted } from '../../util/abort.js';
import { type JwtBearerOptions, resolveJwtSettings } from './options.js';
import type { Verifier } from './verifier.js';

/**
 * Verifies bearer tokens against an issuer's published keys, where no gateway authorizer does. A bad token answers
 * 401, and keys that cannot be had 503.
 *
 * @example
 * app.auth.use(jwtBearer({ issuer: 'https://login.example.com/', audience: 'items' }));
 */
export function jwtBearer(options: JwtBearerOptions): Authenticator {
  const settings = resolveJwtSettings(options);
  let verifier: Promise<Verifier> | undefined;

  return async (request) => {
    const token = settings.getToken(request);
    if (token === undefined || token === null) return undefined;
    // jose is slow to load, and many invocations have no token.
    verifier ??= import('./verifier.js').then(({ createVerifier }) => createVerifier(settings));
    const verify = await verifier;
    const late = () => new Error("The issuer's keys did not come before the deadline");
    const verdict = await untilAborted(request.signal, verify(token), late).catch((cause) => {
      const headers = { 'Retry-After': String(Math.ceil(settings.jwksCooldownMs / 1000)) };
      throw new HttpError(503, 'The token cannot be verified now', { cause, headers });
    });
    if ('claims' in verdict) return verdict.claims;
    const challenge = `Bearer error="invalid_token", error_description="${verdict.refusal}"`;
    throw new UnauthorizedError(verdict.refusal, { headers: { 'WWW-Authenticate': challenge } });
  };
}
