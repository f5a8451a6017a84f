// Every verdict, held to that of jose, an implementation that is not ours.
import fc from 'fast-check';
import { CompactSign, createLocalJWKSet, exportJWK, generateKeyPair, importJWK, jwtVerify } from 'jose';
import { afterEach, expect, test, vi } from 'vitest';
import { jwtBearer } from '../../../src/addons/jwt/index.js';
import { ALGORITHMS } from '../../../src/addons/jwt/token.js';
import { ISSUER, serveKeys } from './issuer.js';

const NOW = 1_800_000_000;
const algorithms = Object.keys(ALGORITHMS);
const newKey = async (alg) => exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey);
const [rsa, otherRsa] = [await newKey('RS256'), await newKey('RS256')];
const privateKeys = Object.fromEntries(
  await Promise.all(algorithms.map(async (alg) => [alg, /^[RP]/.test(alg) ? rsa : await newKey(alg)])),
);
const publicPart = ({ kty, crv, n, e, x, y }) => JSON.parse(JSON.stringify({ kty, crv, n, e, x, y }));

/** Mostly the first, so that a good share of the tokens pass. */
const mostly = (usual, ...others) =>
  fc.oneof({ weight: 9, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: fc.constantFrom(...others) });
const time = (usual) =>
  mostly(usual, undefined, null, `${NOW}`, NOW - 6, NOW - 5, NOW - 4.5, NOW, NOW + 5, NOW + 6, [NOW]);

const scenario = fc.record({
  alg: fc.constantFrom(...algorithms),
  header: fc.record({ kid: mostly('k', undefined, 'other', 7), crit: mostly(undefined, ['mine']) }),
  claims: fc.record({
    iss: mostly(ISSUER, undefined, [ISSUER], `${ISSUER}x`),
    aud: mostly('api', undefined, ['web', 'api'], ['web'], 'apix'),
    exp: time(NOW + 60),
    nbf: time(undefined),
    iat: time(NOW),
  }),
  published: fc.record({
    alg: mostly(undefined, ...algorithms),
    use: mostly(undefined, 'sig', 'enc'),
    key_ops: mostly(undefined, ['verify'], ['encrypt'], 'verify'),
  }),
  swappedKey: mostly(undefined, publicPart(otherRsa), publicPart(privateKeys.ES384), rsa),
  damage: mostly(
    undefined,
    (token) => token.slice(0, -4),
    (token) => `${token}AAAA`,
    (token) => `${token}.`,
    (token) => token.replace('.', '.e30'),
  ),
});

afterEach(() => vi.useRealTimers());

test('a token passes if and only if jose passes it', async () => {
  vi.setSystemTime(NOW * 1000);
  const jwks = await serveKeys();
  const passedWith = new Set();
  const agrees = fc.asyncProperty(
    scenario,
    async ({ alg, header, claims, published, swappedKey, damage = (each) => each }) => {
      const signer = new CompactSign(Buffer.from(JSON.stringify(claims))).setProtectedHeader({
        alg,
        mine: 1,
        ...header,
      });
      const token = damage(await signer.sign(await importJWK(privateKeys[alg], alg), { crit: { mine: true } }));
      const jwk = JSON.parse(
        JSON.stringify({ ...(swappedKey ?? publicPart(privateKeys[alg])), kid: 'k', ...published }),
      );
      jwks.keys = [{ jwk }];

      const checks = { issuer: ISSUER, audience: 'api', algorithms };
      const theirs = jwtVerify(token, createLocalJWKSet({ keys: [jwk] }), {
        ...checks,
        requiredClaims: ['exp'],
        clockTolerance: 5,
      });
      const request = { headers: { authorization: `Bearer ${token}` }, signal: new AbortController().signal };
      const ours = jwtBearer({ ...checks, jwksUri: jwks.uri, clockToleranceMs: 5000 })(request);
      const [expected, actual] = await Promise.allSettled([theirs, ours]);
      expect(actual.value).toEqual(expected.value?.payload);
      if (actual.value) passedWith.add(alg);
    },
  );
  await fc.assert(agrees, { seed: 18, numRuns: 600 });
  expect(passedWith).toEqual(new Set(algorithms));
});
