import type { OAuthConfig } from '../../config/credential-schema.js';
import type { JsonObject } from '../../core/json.js';
import { isToken, parseTokenAnswer, type RequestToken } from '../http/access-tokens.js';
import { errorCodeIn } from '../http/oauth-tokens.js';
import type { Registration } from './connection.js';
import type { Discovered } from './discover-server.js';

const AUTH_METHODS = ['none', 'client_secret_basic', 'client_secret_post'];

/** Where the authorization server sends the person back to. */
export interface Return {
  redirectUri: string;
  /** Where weft publishes `clientMetadata` for that redirect, if anywhere. */
  clientDocument?: string;
}

export type Client = Pick<Registration, 'clientId' | 'clientSecret' | 'clientAuth'>;

export function clientMetadata(redirectUri: string, authMethod = 'none'): JsonObject {
  return {
    client_name: 'weft',
    application_type: redirectUri.startsWith('https:') ? 'web' : 'native',
    redirect_uris: [redirectUri],
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: authMethod,
  };
}

/** A client id at a server that does not know weft yet: a metadata document's URL, or one by RFC 7591. */
export async function registerClient(
  server: Discovered,
  { redirectUri, clientDocument, register }: Return & Pick<OAuthConfig, 'register'>,
  send: RequestToken,
): Promise<Client> {
  const prefersDocument = server.takesClientDocument && clientDocument?.startsWith('https:');
  if (clientDocument && (register ? register === 'document' : prefersDocument))
    return { clientId: clientDocument, clientAuth: 'body' };
  if (!server.registerUrl)
    throw new Error(
      `its authorization server registers no clients. Register weft there with the redirect URL ${redirectUri}, and set oauth.clientId`,
    );

  const wanted = AUTH_METHODS.find((method) => server.authMethods.includes(method)) ?? 'client_secret_basic';
  const response = await send({
    method: 'POST',
    url: server.registerUrl,
    headers: { 'content-type': 'application/json', accept: 'application/json' },
    body: JSON.stringify(clientMetadata(redirectUri, wanted)),
  });
  const answer = parseTokenAnswer(response);
  const { client_id: clientId, client_secret: secret, token_endpoint_auth_method: method = wanted } = answer;
  if (response.status >= 300 || !isToken(clientId))
    throw new Error(`registering weft was answered with ${response.status}${errorCodeIn(answer)}. Set oauth.clientId`);
  return {
    clientId,
    clientSecret: method !== 'none' && isToken(secret) ? secret : undefined,
    clientAuth: method === 'client_secret_basic' ? 'basic' : 'body',
  };
}
