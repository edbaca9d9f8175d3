import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { backend } from './harness.js';

export const AUDIENCE = 'https://weft.test/mcp';

/** An authorization server with discovery, keys that can be rotated, and token exchange. */
export async function startIssuer() {
  let generation = 0;
  let pair = await generateKeyPair('ES256');
  const server = await backend(async ({ path, body }, response) => {
    if (path === '/.well-known/openid-configuration') return { issuer: server.url, jwks_uri: `${server.url}/keys` };
    if (path === '/keys') return { keys: [{ ...(await exportJWK(pair.publicKey)), kid: `k${generation}` }] };
    if (path !== '/token') return response.writeHead(404).end();
    const [, claims = ''] = new URLSearchParams(body).get('subject_token')?.split('.') ?? [];
    return { access_token: `for-${JSON.parse(String(Buffer.from(claims, 'base64url'))).sub}`, expires_in: 600 };
  });
  const sign = (claims = {}, key = pair.privateKey) =>
    new SignJWT({ iss: server.url, aud: AUDIENCE, sub: 'ann', exp: Date.now() / 1000 + 600, ...claims })
      .setProtectedHeader({ alg: 'ES256', kid: `k${generation}` })
      .sign(key);
  return {
    ...server,
    auth: { issuer: server.url, audience: AUDIENCE },
    sign,
    as: async (claims = {}) => ({ authorization: `Bearer ${await sign(claims)}` }),
    async rotate() {
      pair = await generateKeyPair('ES256');
      generation++;
    },
  };
}
