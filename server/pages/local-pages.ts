import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Runtime } from '../runtime/runtime.js';
import { createPagesRoute } from './pages-route.js';

/** The approval page on a free loopback port, for a client on stdio that cannot elicit. It serves nothing else. */
export async function startLocalPages(runtime: Runtime): Promise<{ url: string; close(): void }> {
  const urlOf = (): string => `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const servePage = createPagesRoute(runtime, urlOf);
  const server = createServer(async (request, response) => {
    const [path = ''] = request.url?.split('?') ?? [];
    const isServed = await servePage({ request, response, query: new URLSearchParams() }, path).catch(() => false);
    if (!isServed) response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: urlOf(), close: () => server.close().closeAllConnections() };
}
