import { type Dispatcher, fetch } from 'undici';
import { decodeText } from '../../config/read-text.js';
import { createDispatcher } from '../../connectors/http/dispatcher.js';

const TIMEOUT_MS = 15_000;
const LARGEST_PAGE = 20 * 2 ** 20;
const MOST_REDIRECTS = 5;

let dispatcher: Dispatcher | undefined;

class PageError extends Error {}

/** Fetches a page with nothing of the caller's. Its errors leave out the URL, which may be internal or signed. */
export async function fetchPage(url: URL): Promise<string> {
  try {
    return await follow(url, AbortSignal.timeout(TIMEOUT_MS), MOST_REDIRECTS);
  } catch (error) {
    throw new Error(
      `its server ${error instanceof PageError ? error.message : 'could not be reached, or was too slow'}.`,
    );
  }
}

async function follow(url: URL, signal: AbortSignal, redirectsLeft: number): Promise<string> {
  dispatcher ??= createDispatcher();
  const { ok, status, headers, body } = await fetch(url, { dispatcher, signal, redirect: 'manual' });
  if (!ok) {
    await body?.cancel();
    const next = status < 400 && headers.has('location') && URL.parse(headers.get('location') ?? '', url.href);
    if (!next || redirectsLeft === 0) throw new PageError(`answered ${status}`);
    if (next.origin !== url.origin) throw new PageError('redirected to a server that the manifest does not name');
    return follow(next, signal, redirectsLeft - 1);
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > LARGEST_PAGE) throw new PageError(`sent more than ${LARGEST_PAGE} bytes`);
    chunks.push(chunk);
  }
  try {
    return decodeText(Buffer.concat(chunks), 'page');
  } catch {
    throw new PageError('sent a page that is not UTF-8');
  }
}
