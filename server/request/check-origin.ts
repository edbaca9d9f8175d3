import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import type { Config } from '../../config/schema.js';
import type { Caller } from '../../core/call-context.js';
import { globMatcher } from '../../core/glob.js';
import { HttpError } from './http-error.js';

const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-forwarded-proto', 'x-real-ip', 'via'];

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}

/** Whether a request was addressed to this machine, and shows no sign of a proxy. */
export function isDirectlyLocal(headers: Caller['headers']): boolean {
  return (
    isLoopback(String(headers.host).replace(/:\d+$/, '')) && PROXY_HEADERS.every((name) => headers[name] === undefined)
  );
}

/** Keeps out the pages of a site whose name has been pointed at this server (DNS rebinding). */
export function createHostCheck({ server, auth }: Config): (request: IncomingMessage) => void {
  const urls = [auth?.audience, server.publicUrl].flatMap((url) => URL.parse(url ?? '')?.hostname ?? []);
  const isNamedHost = globMatcher([server.host, ...urls, ...server.allowedHosts].map((host) => host.toLowerCase()));
  const isExposed = !isLoopback(server.host);

  return (request) => {
    const host = (request.headers.host ?? '').toLowerCase();
    const name = host.replace(/:\d+$/, '');
    // Rebinding needs a name, so an address is safe.
    const isAllowed =
      isLoopback(name) ||
      isNamedHost(name) ||
      isNamedHost(host) ||
      (isExposed && isIP(name.replace(/^\[|\]$/g, '')) > 0);
    if (!isAllowed) throw new HttpError(403, 'This Host is not allowed (server.allowedHosts).');
  };
}

/** Keeps other sites' pages out, and lets in those that `server.cors` names. */
export function createOriginCheck(config: Config): (request: IncomingMessage, response: ServerResponse) => void {
  const checkHost = createHostCheck(config);
  const isCorsOrigin = globMatcher(config.server.cors.map((origin) => origin.toLowerCase().replace(/\/$/, '')));

  return (request, response) => {
    checkHost(request);
    const host = (request.headers.host ?? '').toLowerCase();
    const name = host.replace(/:\d+$/, '');
    const { origin } = request.headers;
    if (origin === undefined) return;
    if (isCorsOrigin(origin.toLowerCase())) {
      response.setHeader('access-control-allow-origin', origin);
      response.setHeader('access-control-allow-methods', 'GET, POST, DELETE');
      response.setHeader('access-control-allow-headers', request.headers['access-control-request-headers'] ?? '');
      response.setHeader('access-control-expose-headers', 'www-authenticate, retry-after, mcp-session-id');
      response.setHeader('vary', 'origin, access-control-request-headers');
      return;
    }
    const from = URL.parse(origin);
    if (from?.host !== host && !(isLoopback(name) && isLoopback(from?.hostname ?? '')))
      throw new HttpError(403, 'This Origin is not allowed (server.cors).');
  };
}
