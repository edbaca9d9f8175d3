import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { OAuthConfig } from '../../config/credential-schema.js';
import { randomToken } from '../../core/random-token.js';
import { isToken, parseTokenAnswer, type RequestToken, renewalTime } from '../http/access-tokens.js';
import type { UpstreamResponse } from '../http/exchange.js';
import { errorCodeIn, tokenRequest } from '../http/oauth-tokens.js';
import type { Connection, Registration } from './connection.js';
import { type Discovered, discoverServer } from './discover-server.js';
import { type Client, type Return, registerClient } from './register-client.js';

// A server may forget a client that it registered, and only the person's browser would be told.
const REUSE_CLIENT_MS = 3_600_000;

export type Tokens = Pick<Connection, 'credential' | 'renewAt' | 'refreshToken'>;

/** What must be kept, unseen, while a person is at the authorization server. */
export interface StartedSignIn {
  state: string;
  verifier: string;
  redirectUri: string;
  registration: Registration;
  issuer?: string;
  namesIssuer?: boolean;
}

/** The authorization code grant with PKCE. A method rejects with a reason that holds no secret. */
export interface CodeFlow {
  start(back: Return): Promise<{ url: string; started: StartedSignIn }>;
  /** `answer` is the redirect's query, whose `state` has been checked. */
  finish(started: StartedSignIn, answer: URLSearchParams): Promise<Tokens>;
  /** Undefined when the grant has been revoked, or has expired. */
  refresh(registration: Registration, refreshToken: string): Promise<Tokens | undefined>;
  revoke(connection: Connection): Promise<void>;
}

/** `address` is the MCP server's, which is asked for what the config leaves out. */
export function createCodeFlow(oauth: OAuthConfig, address: string, send: RequestToken): CodeFlow {
  const registered = new LRUCache<string, Client>({ max: 16, ttl: REUSE_CLIENT_MS });

  async function clientAt(server: Discovered | undefined, back: Return): Promise<Client> {
    if (!server || oauth.clientId) return { clientId: oauth.clientId ?? '', clientAuth: oauth.clientAuth };
    const key = `${server.issuer} ${back.redirectUri}`;
    const client = registered.get(key) ?? (await registerClient(server, { ...back, register: oauth.register }, send));
    if (!registered.has(key)) registered.set(key, client);
    return client;
  }

  function post(registration: Registration, fields: Record<string, string>): Promise<UpstreamResponse> {
    const clientSecret = registration.clientSecret ?? oauth.clientSecret;
    return send(tokenRequest({ ...registration, clientSecret }, fields));
  }

  return {
    async start(back) {
      const isConfigured = oauth.authorizeUrl && oauth.tokenUrl && oauth.clientId;
      const server = isConfigured ? undefined : await discoverServer(address, send);
      const registration: Registration = {
        ...(await clientAt(server, back)),
        tokenUrl: oauth.tokenUrl ?? server?.tokenUrl ?? '',
        revokeUrl: oauth.revokeUrl ?? server?.revokeUrl,
        resource: oauth.resource ?? server?.resource,
      };
      const started: StartedSignIn = {
        state: randomToken(),
        verifier: randomToken(32),
        redirectUri: back.redirectUri,
        registration,
        issuer: server?.issuer,
        namesIssuer: server?.namesIssuer,
      };
      const scopes = oauth.scopes ?? server?.scopes;
      const parameters = {
        // OpenID Connect gives a refresh token only after asking for consent.
        prompt: scopes?.includes('offline_access') ? 'consent' : undefined,
        audience: oauth.audience,
        ...oauth.authorizeParams,
        response_type: 'code',
        client_id: registration.clientId,
        redirect_uri: back.redirectUri,
        scope: scopes?.join(' '),
        resource: registration.resource,
        state: started.state,
        code_challenge: createHash('sha256').update(started.verifier).digest('base64url'),
        code_challenge_method: 'S256',
      };
      const url = new URL(oauth.authorizeUrl ?? server?.authorizeUrl ?? '');
      for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
      return { url: url.href, started };
    },

    async finish({ registration, verifier, redirectUri, issuer, namesIssuer }, answer) {
      const named = answer.get('iss');
      const isFromAnother = named === null ? namesIssuer : issuer !== undefined && named !== issuer;
      if (isFromAnother) throw new Error('the answer came from another authorization server');
      const code = answer.get('code');
      if (!code) throw new Error(`access was not granted${errorCodeIn({ error: answer.get('error') })}`);
      const grant = { grant_type: 'authorization_code', code, redirect_uri: redirectUri, code_verifier: verifier };
      return tokensIn(await post(registration, grant));
    },

    async refresh(registration, refreshToken) {
      const response = await post(registration, { grant_type: 'refresh_token', refresh_token: refreshToken });
      const { error } = parseTokenAnswer(response);
      // A client that weft registered itself is gone for good. A configured one may only have a wrong secret.
      const isClientGone = error === 'invalid_client' && oauth.clientId === undefined;
      // The second is GitHub's word.
      if (error === 'invalid_grant' || error === 'bad_refresh_token' || isClientGone) return undefined;
      const tokens = tokensIn(response);
      return { ...tokens, refreshToken: tokens.refreshToken ?? refreshToken };
    },

    async revoke({ registration, credential, refreshToken = credential }) {
      if (!registration?.revokeUrl) return;
      await post({ ...registration, tokenUrl: registration.revokeUrl, resource: undefined }, { token: refreshToken });
    },
  };
}

function tokensIn(response: UpstreamResponse): Tokens {
  const answer = parseTokenAnswer(response);
  const { access_token: credential, refresh_token: refreshToken, expires_in: lifetime } = answer;
  if (response.status >= 300 || !isToken(credential))
    throw new Error(`its token endpoint answered ${response.status}${errorCodeIn(answer)} and gave no token`);
  return {
    credential,
    renewAt: Number(lifetime) > 0 ? renewalTime(Number(lifetime)) : undefined,
    refreshToken: isToken(refreshToken) ? refreshToken : undefined,
  };
}
