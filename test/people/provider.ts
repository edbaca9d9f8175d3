import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import Provider from 'oidc-provider';
import { listenOn } from '../support/harness.js';

const HOUR = 3600;

/** A real OpenID provider, where any name signs in. `name` keeps its cookies apart, since those ignore the port. */
export async function startProvider(name, { clients = [], features = {} }: any = {}) {
  const server = createServer();
  const url = await listenOn(server);
  const { privateKey } = await generateKeyPair('RS256', { extractable: true });
  const settings = { accessSeconds: HOUR };
  const provider = new Provider(url, {
    clients: clients.map((client) => ({ grant_types: ['authorization_code', 'refresh_token'], ...client })),
    jwks: { keys: [{ ...(await exportJWK(privateKey)), kid: 'k' }] },
    cookies: { keys: [name], names: { session: `${name}_s`, interaction: `${name}_i`, resume: `${name}_r` } },
    features: { devInteractions: { enabled: false }, revocation: { enabled: true }, ...features },
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    pkce: { required: () => true },
    rotateRefreshToken: true,
    ttl: {
      AccessToken: () => settings.accessSeconds,
      Grant: HOUR,
      IdToken: HOUR,
      Interaction: HOUR,
      RefreshToken: HOUR,
      Session: HOUR,
    },
  });
  const grants: string[] = [];
  const issued: string[] = [];
  const grantIds = new Map<string, string>();
  provider.on('grant.success', ({ oidc, body }) => {
    grants.push(oidc.params.grant_type);
    issued.push(body.access_token, ...(body.refresh_token ? [body.refresh_token] : []));
  });

  async function interact(request, response) {
    const { params, session } = await provider.interactionDetails(request, response);
    const accountId =
      new URL(request.url, url).searchParams.get('login') ?? (params.prompt !== 'login' && session?.accountId);
    if (!accountId)
      return response
        .setHeader('content-type', 'text/html')
        .end(`<form><input name="login" aria-label="Name at ${name}"></form>`);
    const grant = new provider.Grant({ accountId, clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    if (params.resource) grant.addResourceScope(params.resource, params.scope);
    grantIds.set(accountId, await grant.save());
    return provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: grantIds.get(accountId) },
    });
  }
  const serve = provider.callback();
  server.on('request', (request, response) =>
    (request.url?.startsWith('/interaction/') ? interact : serve)(request, response),
  );

  return {
    url,
    settings,
    grants,
    issued,
    /** Whose a bearer token is, while it is good. */
    async ownerOf(authorization = '') {
      const token = await provider.AccessToken.find(authorization.replace('Bearer ', ''));
      return token && (await provider.Grant.find(token.grantId)) && { id: token.accountId, audience: token.aud };
    },
    revoke: async (accountId) => (await provider.Grant.find(grantIds.get(accountId))).destroy(),
    /** The header of an agent that acts for this person. */
    async as(sub, aud) {
      const token = new SignJWT({ iss: url, aud, sub })
        .setProtectedHeader({ alg: 'RS256', kid: 'k' })
        .setExpirationTime('1h');
      return { authorization: `Bearer ${await token.sign(privateKey)}` };
    },
  };
}

/** Follows a sign-in's redirects as a browser would. Gives the last answer. */
export async function signInAt(url, login) {
  const cookies = new Map();
  for (let next = new URL(url), hops = 0; hops < 10; hops++) {
    if (next.pathname.startsWith('/interaction/')) next.searchParams.set('login', login);
    const response = await fetch(next, { redirect: 'manual', headers: { cookie: [...cookies.values()].join('; ') } });
    for (const [pair] of response.headers.getSetCookie().map((line) => line.split(';')))
      cookies.set(pair.split('=')[0], pair);
    const location = response.headers.get('location');
    if (!location) return response;
    next = new URL(location, next);
  }
  throw new Error('The redirects do not end.');
}
