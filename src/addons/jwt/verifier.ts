import { decodeProtectedHeader } from 'jose/decode/protected_header';
import { JOSEError, JWSSignatureVerificationFailed, JWTClaimValidationFailed, JWTExpired } from 'jose/errors';
import { decodeJwt } from 'jose/jwt/decode';
import { jwtVerify } from 'jose/jwt/verify';
import type { Claims } from '../../router/auth/claims.js';
import { KeySet } from './key-set.js';
import type { JwtSettings } from './options.js';

/** A refusal is told to the client, so it never repeats a part of the token. */
export type Verdict = { claims: Claims } | { refusal: string };

/** Rejects only if the issuer's keys are at fault, and so the token is not known to be bad. */
export type Verifier = (token: string) => Promise<Verdict>;

const MALFORMED = { refusal: 'The token is malformed' };

export function createVerifier(settings: JwtSettings): Verifier {
  const { issuer, expected } = settings;
  const keys = new KeySet(settings);
  const algorithms: string[] = [...settings.algorithms];
  const checks = { issuer, algorithms, requiredClaims: ['exp'], clockTolerance: settings.clockToleranceMs / 1000 };

  return async (token) => {
    // What cannot pass whatever the keys is refused first, so that another issuer's token never waits for ours.
    const unverified = peek(token);
    if (!unverified) return MALFORMED;
    const { header, claims } = unverified;
    if (!algorithms.includes(header.alg ?? '')) return { refusal: 'The algorithm of the token is not accepted' };
    if (claims.iss !== issuer) return wrongClaim('iss');

    for (const key of await keys.candidatesFor(header)) {
      try {
        const { payload } = await jwtVerify(token, key, checks);
        const [wrong] = Object.entries(expected).find(([name, values]) => !holds(payload[name], values)) ?? [];
        return wrong ? wrongClaim(wrong) : { claims: payload };
      } catch (error) {
        if (error instanceof JWSSignatureVerificationFailed) continue;
        if (error instanceof JWTExpired) return { refusal: 'The token has expired' };
        if (error instanceof JWTClaimValidationFailed) return wrongClaim(error.claim);
        if (error instanceof JOSEError) return MALFORMED;
        throw error;
      }
    }
    return { refusal: 'The token is not signed by a key of the issuer' };
  };
}

function peek(token: string) {
  try {
    return { header: decodeProtectedHeader(token), claims: decodeJwt(token) };
  } catch {
    return undefined;
  }
}

function holds(claim: unknown, values: readonly string[]): boolean {
  return values.some((value) => (Array.isArray(claim) ? claim.includes(value) : claim === value));
}

function wrongClaim(name: string): Verdict {
  return { refusal: `The ${name} claim of the token is missing or not accepted` };
}
