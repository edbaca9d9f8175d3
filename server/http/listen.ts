import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigError } from '../../core/problem.js';
import type { Runtime } from '../runtime/runtime.js';
import { createHandler } from './create-handler.js';

// Longer than a load balancer's usual idle time, so that it never reuses a connection that we are closing.
const KEEP_ALIVE_MS = 65_000;
const FLUSH_MS = 1000;

export interface Listener {
  url: string;
  /** Takes no more connections, and lets calls in flight finish within `server.drain`. */
  close(): Promise<void>;
}

export async function listen(runtime: Runtime): Promise<Listener> {
  const { host, port } = runtime.current().config.server;
  const handler = createHandler(runtime);
  const open = new Set<ServerResponse>();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    if (!server.listening) response.setHeader('connection', 'close');
    open.add(response);
    response.on('close', () => open.delete(response));
    void handler.handle(request, response);
  });
  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new ConfigError(
      error.code === 'EADDRINUSE'
        ? `Port ${port} is in use. Choose another with --port.`
        : `Cannot listen on ${host}:${port}: ${error.message}`,
    );
  });
  const shown = { '0.0.0.0': '127.0.0.1', '::': '[::1]' }[host] ?? (host.includes(':') ? `[${host}]` : host);

  const within = (ms: number, work: Promise<unknown>): Promise<unknown> =>
    Promise.race([work, sleep(ms, undefined, { ref: false })]);
  const closing = (responses: ServerResponse[]): Promise<unknown> =>
    Promise.all(responses.map((response) => new Promise((resolve) => response.on('close', resolve))));
  return {
    url: `http://${shown}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close();
      const unanswered = [...open].filter(({ headersSent }) => !headersSent);
      for (const response of unanswered) response.setHeader('connection', 'close');
      await within(
        runtime.current().config.server.drain,
        closing(unanswered).then(() => runtime.calls.settled()),
      );
      // The last results are on their way into the streams that are about to be ended.
      await sleep(20);
      await handler.close();
      await within(FLUSH_MS, closing([...open]));
      server.closeAllConnections();
    },
  };
}
