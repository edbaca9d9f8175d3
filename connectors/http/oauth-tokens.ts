import type { OAuthConfig } from '../../config/credential-schema.js';
import type { Caller } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import { sha256 } from '../../core/sha256.js';
import { UpstreamError } from '../guard/upstream-error.js';
import { isToken, parseTokenAnswer, type RequestToken, renewalTime, type TokenIssuer } from './access-tokens.js';
import type { WireRequest } from './exchange.js';
import { createRefresher, type Granted } from './refresh-tokens.js';
import { createTokenVault, type TokenKeeping } from './token-vault.js';

const ASSUMED_LIFETIME_S = 300;
const BEARER = { name: 'authorization', value: 'Bearer {token}' };
const FIX_FOR_INVALID_GRANT: Partial<Record<OAuthConfig['grant'], string>> = {
  password: ' Check oauth.username and oauth.password.',
  refresh_token: ' The refresh token has expired or was revoked: put a new one in oauth.refreshToken.',
};

type Fields = Record<string, string | undefined>;

export interface OAuthOptions {
  source: string;
  post: RequestToken;
  /** The longest that `post` takes. */
  timeoutMs: number;
  keeping?: TokenKeeping;
}

export function createOAuthIssuer(
  oauth: OAuthConfig,
  { source, post, timeoutMs, keeping }: OAuthOptions,
): TokenIssuer | undefined {
  async function grant(fields: Fields): Promise<Granted> {
    const response = await post(tokenRequest(oauth, fields));
    const answer = parseTokenAnswer(response);
    if (response.status >= 300 || !isToken(answer.access_token)) {
      const fix = answer.error === 'invalid_grant' ? (FIX_FOR_INVALID_GRANT[oauth.grant] ?? '') : '';
      const message = `${source}: its token endpoint answered ${response.status}${errorCodeIn(answer)} and gave no token.${fix}`;
      throw new UpstreamError(message, { source });
    }
    return {
      token: answer.access_token,
      renewAt: renewalTime(Number(answer.expires_in) || ASSUMED_LIFETIME_S),
      refreshToken: isToken(answer.refresh_token) ? answer.refresh_token : undefined,
    };
  }

  function callerToken({ token }: Caller): string {
    if (token) return token;
    const message = `${source} acts for the caller, so the call needs a bearer token from auth.issuer.`;
    throw new UpstreamError(message, { source });
  }

  switch (oauth.grant) {
    case 'authorization_code':
      return undefined;
    case 'client_credentials':
      return { header: BEARER, issue: () => grant({ grant_type: 'client_credentials' }) };
    case 'password':
      return {
        header: BEARER,
        issue: () => grant({ grant_type: 'password', username: oauth.username, password: oauth.password }),
      };
    case 'token_exchange':
      return {
        header: BEARER,
        keyOf: (caller) => sha256(callerToken(caller)),
        issue: (caller) =>
          grant({
            grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange',
            subject_token: callerToken(caller),
            subject_token_type: 'urn:ietf:params:oauth:token-type:access_token',
          }),
      };
    case 'refresh_token':
      return {
        header: BEARER,
        ...createRefresher({
          source,
          vault: createTokenVault(oauth.refreshToken ?? '', {
            ...keeping,
            source,
            client: `${oauth.tokenUrl} ${oauth.clientId ?? ''}`,
          }),
          purpose: JSON.stringify([oauth.scopes, oauth.audience, oauth.resource]),
          timeoutMs,
          spend: (refreshToken) => grant({ grant_type: 'refresh_token', refresh_token: refreshToken }),
        }),
      };
  }
}

/** What a request to an authorization server needs to say who asks, and for what. */
export type OAuthClient = Pick<
  OAuthConfig,
  'tokenUrl' | 'clientId' | 'clientSecret' | 'clientAuth' | 'scopes' | 'audience' | 'resource'
>;

export function tokenRequest(oauth: OAuthClient, grant: Fields): WireRequest {
  const { clientId = '', clientSecret } = oauth;
  // RFC 6749, section 3.2.1: a client with no secret names itself in the body.
  const usesBasic = oauth.clientAuth === 'basic' && clientSecret !== undefined;
  const fields: Fields = {
    ...grant,
    ...(!usesBasic && { client_id: oauth.clientId, client_secret: clientSecret }),
    scope: oauth.scopes?.join(' '),
    audience: oauth.audience,
    resource: oauth.resource,
  };
  const given = Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined);
  // RFC 6749, section 2.3.1: the id and the secret are form-encoded before they are joined.
  const pair = `${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret ?? '')}`;
  return {
    method: 'POST',
    url: oauth.tokenUrl ?? '',
    headers: {
      'content-type': 'application/x-www-form-urlencoded',
      accept: 'application/json',
      ...(usesBasic && { authorization: `Basic ${Buffer.from(pair).toString('base64')}` }),
    },
    body: String(new URLSearchParams(given)),
  };
}

/** An OAuth error's code in brackets, after a space. Its description is left out, since it may quote what was sent. */
export function errorCodeIn({ error }: JsonObject): string {
  return typeof error === 'string' && /^[\w-]{1,64}$/.test(error) ? ` (${error})` : '';
}
