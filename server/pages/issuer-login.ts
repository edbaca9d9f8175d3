import * as oidc from 'openid-client';
import { fetch } from 'undici';
import type { AuthConfig } from '../../config/schema.js';
import { createDispatcher } from '../../connectors/http/dispatcher.js';
import type { JsonObject } from '../../core/json.js';

const TIMEOUT_S = 10;

export type LoginAuth = AuthConfig & Required<Pick<AuthConfig, 'issuer' | 'login'>>;

/** What must come back with the browser. */
export interface StartedLogin {
  state: string;
  nonce: string;
  verifier: string;
}

const dispatcher = createDispatcher();
const configurations = new WeakMap<AuthConfig, oidc.Configuration>();

async function configurationOf(auth: LoginAuth): Promise<oidc.Configuration> {
  const known = configurations.get(auth);
  if (known) return known;
  const { clientId, clientSecret, clientAuth } = auth.login;
  const withSecret = clientAuth === 'basic' ? oidc.ClientSecretBasic : oidc.ClientSecretPost;
  const send: oidc.CustomFetch = async (url, options) =>
    (await fetch(url, { ...options, dispatcher } as never)) as Response;
  const configuration = await oidc.discovery(
    new URL(auth.issuer),
    clientId,
    { [oidc.clockTolerance]: auth.leeway / 1000 },
    clientSecret === undefined ? oidc.None() : withSecret(clientSecret),
    {
      [oidc.customFetch]: send,
      timeout: TIMEOUT_S,
      execute: auth.issuer.startsWith('http:') ? [oidc.allowInsecureRequests] : [],
    },
  );
  configurations.set(auth, configuration);
  return configuration;
}

/** OpenID Connect's code flow with PKCE. With `asksAgain`, the issuer's own session does not count. */
export async function startLogin(
  auth: LoginAuth,
  { redirectUri, asksAgain }: { redirectUri: string; asksAgain: boolean },
): Promise<{ url: string; started: StartedLogin }> {
  const started = { state: oidc.randomState(), nonce: oidc.randomNonce(), verifier: oidc.randomPKCECodeVerifier() };
  const url = oidc.buildAuthorizationUrl(await configurationOf(auth), {
    redirect_uri: redirectUri,
    scope: [...new Set(['openid', ...auth.login.scopes])].join(' '),
    state: started.state,
    nonce: started.nonce,
    code_challenge: await oidc.calculatePKCECodeChallenge(started.verifier),
    code_challenge_method: 'S256',
    ...(asksAgain && { prompt: 'login' }),
  });
  return { url: url.href, started };
}

/** The person's claims. `url` is where the issuer sent the browser. */
export async function finishLogin(
  auth: LoginAuth,
  url: URL,
  { state, nonce, verifier }: StartedLogin,
): Promise<JsonObject> {
  const configuration = await configurationOf(auth);
  const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier, idTokenExpected: true };
  const tokens = await oidc.authorizationCodeGrant(configuration, url, checks);
  const claims = tokens.claims() as oidc.IDToken;
  if (claims[auth.login.claim] !== undefined || !configuration.serverMetadata().userinfo_endpoint) return claims;
  // An issuer may keep the claims of a scope out of the ID token.
  return { ...(await oidc.fetchUserInfo(configuration, tokens.access_token, claims.sub)), ...claims };
}
