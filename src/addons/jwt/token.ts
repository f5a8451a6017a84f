// On node:crypto, since a JOSE library's first check on WebCrypto costs a cold start several times as much. A property
// test holds every verdict to jose's.
import type { JsonWebKey, KeyObject, SigningOptions } from 'node:crypto';
import { nodeCrypto } from '../../util/builtins.js';
import { isRecord, type JsonObject } from '../../util/record.js';

interface Algorithm {
  kty: string;
  crv?: string;
  hash: string | null;
  options?: SigningOptions;
}

/** OpenSSL's RSA_PKCS1_PSS_PADDING, with a salt as long as the hash. */
const pss = (bits: number): Algorithm => ({
  kty: 'RSA',
  hash: `sha${bits}`,
  options: { padding: 6, saltLength: bits / 8 },
});
const ecdsa = (crv: string, hash: string): Algorithm => ({
  kty: 'EC',
  crv,
  hash,
  options: { dsaEncoding: 'ieee-p1363' },
});

/** Public-key algorithms only: with HMAC, anyone could sign with the published key. */
export const ALGORITHMS = {
  RS256: { kty: 'RSA', hash: 'sha256' },
  RS384: { kty: 'RSA', hash: 'sha384' },
  RS512: { kty: 'RSA', hash: 'sha512' },
  PS256: pss(256),
  PS384: pss(384),
  PS512: pss(512),
  ES256: ecdsa('P-256', 'sha256'),
  ES384: ecdsa('P-384', 'sha384'),
  ES512: ecdsa('P-521', 'sha512'),
  EdDSA: { kty: 'OKP', crv: 'Ed25519', hash: null },
  Ed25519: { kty: 'OKP', crv: 'Ed25519', hash: null },
} satisfies Record<string, Algorithm>;

export type AlgorithmName = keyof typeof ALGORITHMS;

/** A token as it was sent. Nothing in it is to be believed until `isSignedBy` says so. */
export interface Token {
  header: JsonObject;
  claims: JsonObject;
  signed: string;
  signature: Buffer;
}

/** The padding is against the standard, but a load balancer's tokens have it. */
const COMPACT = /^(([\w-]+={0,2})\.([\w-]+={0,2}))\.([\w-]*={0,2})$/;

/** Undefined if it is malformed. */
export function readToken(text: string): Token | undefined {
  const [, signed, ...parts] = COMPACT.exec(text) ?? [];
  if (!signed || !parts.every(hasWholeBytes)) return undefined;
  const [header, claims, signature] = parts.map((part) => Buffer.from(part, 'base64url')) as [Buffer, Buffer, Buffer];
  try {
    const utf8 = new TextDecoder('utf-8', { fatal: true });
    const token = {
      header: JSON.parse(utf8.decode(header)),
      claims: JSON.parse(utf8.decode(claims)),
      signed,
      signature,
    };
    // `crit` lists extensions that a reader must understand, and we know none.
    return isRecord(token.header) && isRecord(token.claims) && token.header.crit === undefined ? token : undefined;
  } catch {
    return undefined;
  }
}

const hasWholeBytes = (part: string) => (part.endsWith('=') ? part.length % 4 === 0 : part.length % 4 !== 1);

/** True if the issuer published this key for checking signatures of this algorithm, under the token's `kid` if any. */
export function isKeyFor(jwk: JsonObject, name: AlgorithmName, kid: unknown): boolean {
  const { kty, crv }: Algorithm = ALGORITHMS[name];
  const { alg = name, use = 'sig', key_ops: operations = ['verify'] } = jwk;
  const isNamed = kid === undefined || (typeof kid === 'string' && kid === jwk.kid);
  const verifies = use === 'sig' && Array.isArray(operations) && operations.includes('verify');
  return isNamed && verifies && alg === name && jwk.kty === kty && (!crv || jwk.crv === crv);
}

const imported = new WeakMap<object, KeyObject>();

/** Throws if the key is broken or unsafe. */
export function importKey(jwk: JsonObject): KeyObject {
  let key = imported.get(jwk);
  if (key) return key;
  if (jwk.d !== undefined) throw new Error('The issuer has published a private key, with which anyone can sign');
  key = nodeCrypto().createPublicKey({ key: jwk as JsonWebKey, format: 'jwk' });
  if (jwk.kty === 'RSA' && !(Number(key.asymmetricKeyDetails?.modulusLength) >= 2048)) {
    throw new Error('An RSA key needs 2048 bits or more');
  }
  imported.set(jwk, key);
  return key;
}

export function isSignedBy({ signed, signature }: Token, name: AlgorithmName, key: KeyObject): boolean {
  const { hash, options }: Algorithm = ALGORITHMS[name];
  try {
    return nodeCrypto().verify(hash, Buffer.from(signed), { key, ...options }, signature);
  } catch {
    // As for a signature of the wrong length.
    return false;
  }
}
