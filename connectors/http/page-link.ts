import { splitUrl, type UpstreamResponse } from './exchange.js';

/**
 * The `rel="next"` target of a `Link` header, kept on the request's own origin: a backend behind a proxy often names
 * another one, and the source's credentials must not follow it there.
 */
export function nextPageUrl(requestUrl: string, { headers }: UpstreamResponse): string | undefined {
  for (const [, target = '', parameters = ''] of String(headers.link ?? '').matchAll(/<([^<>]*)>([^<]*)/g)) {
    const relations = /;\s*rel\s*=\s*(?:"([^"]*)"|([\w-]+))/i.exec(parameters);
    const url = URL.parse(target, requestUrl);
    const isNext = (relations?.[1] ?? relations?.[2] ?? '').toLowerCase().split(/\s+/).includes('next');
    if (isNext && url) return splitUrl(requestUrl).origin + url.pathname + url.search;
  }
  return undefined;
}
