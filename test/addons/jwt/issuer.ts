import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { onTestFinished } from 'vitest';

export const ISSUER = 'https://issuer.invalid/';

export async function createKey(kid, alg = 'RS256') {
  const { publicKey, privateKey } = await generateKeyPair(alg, { extractable: true });
  const sign = (claims = {}, header = {}) =>
    new SignJWT({ iss: ISSUER, aud: 'api', sub: 'ada', exp: Math.floor(Date.now() / 1000) + 7200, ...claims })
      .setProtectedHeader({ alg, kid, ...header })
      .sign(privateKey);
  return { jwk: { ...(await exportJWK(publicKey)), kid }, publicKey, sign };
}

/** A JWKS server on loopback, for one test. Set `keys` to rotate them, or `answer` to misbehave. */
export async function serveKeys(...keys) {
  const server = createServer((request, response) => {
    jwks.fetches++;
    if (jwks.answer) jwks.answer(response, request.url);
    else response.end(JSON.stringify({ keys: jwks.keys.map(({ jwk }) => jwk) }));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const jwks = { keys, fetches: 0, answer: undefined, uri: `http://127.0.0.1:${server.address().port}/keys` };
  return jwks;
}
