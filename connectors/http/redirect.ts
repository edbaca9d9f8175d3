import type { UpstreamResponse, WireRequest } from './exchange.js';

const HARMLESS_HEADERS = ['accept', 'accept-encoding', 'content-type', 'user-agent'];

/** The request that a redirect asks for, or undefined when the answer is none that can be followed. */
export function followRedirect(
  request: WireRequest,
  response: UpstreamResponse,
  secretQuery: Record<string, string>,
): WireRequest | undefined {
  const { status } = response;
  const location = response.headers.location;
  if (![301, 302, 303, 307, 308].includes(status) || typeof location !== 'string') return undefined;
  const target = URL.parse(location, request.url);
  if (!target || !/^https?:$/.test(target.protocol)) return undefined;

  const isRead = request.method === 'GET' || request.method === 'HEAD';
  const seesOther = !isRead && (status === 303 || (status === 302 && request.method === 'POST'));
  // Turning any other write into a GET would report success for something that never happened.
  if (!isRead && !seesOther && status < 307) return undefined;

  const from = new URL(request.url);
  const isSameOrigin = target.origin === from.origin;
  for (const [name, value] of Object.entries(secretQuery)) {
    if (!isSameOrigin && target.searchParams.has(name, value)) target.searchParams.delete(name);
    if (isSameOrigin && from.searchParams.has(name) && !target.searchParams.has(name))
      target.searchParams.append(name, value);
  }
  const headers = Object.fromEntries(
    Object.entries(request.headers).filter(
      ([name]) => (isSameOrigin || HARMLESS_HEADERS.includes(name)) && !(seesOther && name === 'content-type'),
    ),
  );
  return seesOther ? { method: 'GET', url: target.href, headers } : { ...request, url: target.href, headers };
}
