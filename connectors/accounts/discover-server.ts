import { isHttpUrl } from '../../config/values.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { parseTokenAnswer, type RequestToken } from '../http/access-tokens.js';

const PING = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' });

/** What an MCP server and its authorization server publish. */
export interface Discovered {
  resource: string;
  scopes?: string[];
  issuer: string;
  authorizeUrl: string;
  tokenUrl: string;
  revokeUrl?: string;
  registerUrl?: string;
  takesClientDocument: boolean;
  /** Whether its redirects name their issuer (RFC 9207). */
  namesIssuer: boolean;
  authMethods: string[];
}

/** As MCP's authorization chapter has it: RFC 9728 for the resource, then RFC 8414 or OpenID Connect for its server. */
export async function discoverServer(address: string, send: RequestToken): Promise<Discovered> {
  const server = new URL(address);
  const isSafe = (url: unknown): url is string =>
    typeof url === 'string' && isHttpUrl(url) && (server.protocol === 'http:' || url.startsWith('https:'));
  const ifSafe = (url: unknown): string | undefined => (isSafe(url) ? url : undefined);

  async function firstOf(urls: string[], fits: (document: JsonObject) => boolean): Promise<JsonObject | undefined> {
    for (const url of new Set(urls)) {
      const response = await send({ method: 'GET', url, headers: { accept: 'application/json' } });
      const document = parseTokenAnswer(response);
      if (response.status === 200 && isJsonObject(document) && fits(document)) return document;
    }
    return undefined;
  }

  const headers = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' };
  const refusal = await send({ method: 'POST', url: server.origin + server.pathname, headers, body: PING });
  const challenge = (name: string): string | undefined =>
    new RegExp(`[ ,]${name}="([^"]*)"`).exec(String(refusal.headers['www-authenticate']))?.[1];
  const wellKnown = `${server.origin}/.well-known/oauth-protected-resource`;
  const places = [challenge('resource_metadata'), wellKnown + pathOf(server), wellKnown].filter(isSafe);
  const described = await firstOf(places, ({ authorization_servers }) => textsIn(authorization_servers).length > 0);
  if (described && !covers(described.resource, server))
    throw new Error('its metadata describes another resource than its own URL');

  // Servers of 2025-03-26 have no such metadata, and are their own authorization server.
  const issuer = textsIn(described?.authorization_servers)[0] ?? server.origin;
  if (!isSafe(issuer)) throw new Error('its authorization server has no HTTPS URL');
  const metadata = await firstOf(metadataUrlsOf(new URL(issuer)), (each) => isSameUrl(each.issuer, issuer));
  const { authorization_endpoint: authorizeUrl, token_endpoint: tokenUrl } = metadata ?? {};
  if (!metadata || !isSafe(authorizeUrl) || !isSafe(tokenUrl))
    throw new Error('no authorization server could be discovered. Set oauth.authorizeUrl and oauth.tokenUrl');
  if (!textsIn(metadata.code_challenge_methods_supported).includes('S256'))
    throw new Error('its authorization server does not say that it supports PKCE with S256');

  const scopes = challenge('scope')?.split(' ') ?? textsIn(described?.scopes_supported);
  const offline = textsIn(metadata.scopes_supported).filter((scope) => scope === 'offline_access');
  return {
    resource: described ? String(described.resource) : server.origin + pathOf(server),
    scopes: scopes.length > 0 ? [...new Set([...scopes, ...offline])] : undefined,
    issuer: String(metadata.issuer),
    authorizeUrl,
    tokenUrl,
    revokeUrl: ifSafe(metadata.revocation_endpoint),
    registerUrl: ifSafe(metadata.registration_endpoint),
    takesClientDocument: metadata.client_id_metadata_document_supported === true,
    namesIssuer: metadata.authorization_response_iss_parameter_supported === true,
    authMethods: textsIn(metadata.token_endpoint_auth_methods_supported),
  };
}

function metadataUrlsOf(issuer: URL): string[] {
  const path = pathOf(issuer);
  return [
    `${issuer.origin}/.well-known/oauth-authorization-server${path}`,
    `${issuer.origin}/.well-known/openid-configuration${path}`,
    `${issuer.origin}${path}/.well-known/openid-configuration`,
  ];
}

/** A server must not be able to have weft fetch a token that is meant for another. */
function covers(resource: unknown, server: URL): boolean {
  const url = URL.parse(String(resource));
  return url?.origin === server.origin && `${pathOf(server)}/`.startsWith(`${pathOf(url)}/`);
}

function isSameUrl(given: unknown, expected: string): boolean {
  return URL.parse(String(given))?.href.replace(/\/$/, '') === new URL(expected).href.replace(/\/$/, '');
}

function pathOf({ pathname }: URL): string {
  return pathname.replace(/\/$/, '');
}

function textsIn(list: unknown): string[] {
  return Array.isArray(list) ? list.filter((item) => typeof item === 'string') : [];
}
