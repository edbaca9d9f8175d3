import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** A backend with a counter for each caller. It remembers every write, and is sometimes slow or fails after one. */
export interface Ledger {
  duplicatedWrites(): number;
  start(): Promise<unknown>;
  /** Cuts every connection and stops listening, as a killed process would; its data survives. */
  kill(): void;
}

export function createLedger(port: number): Ledger {
  const counters = new Map<string, number>();
  const writes = new Set<string>();
  let duplicated = 0;
  const server = createServer(async (request, response) => {
    const owner = String(request.headers['x-caller']);
    const [, kind, argument = ''] = request.url?.split('/') ?? [];
    if (kind === 'raise') {
      if (writes.has(argument)) duplicated++;
      writes.add(argument);
      counters.set(owner, (counters.get(owner) ?? 0) + 1);
    }
    const answer = kind === 'square' ? Number(argument) ** 2 : { owner, value: counters.get(owner) ?? 0 };
    // The answer was read before the pause, so a slow read can arrive after a later write.
    const luck = Math.random();
    if (luck < 0.1) await sleep(luck * 500);
    if (luck > 0.99) response.writeHead(502).end();
    else response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(answer));
  });
  return {
    duplicatedWrites: () => duplicated,
    start: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    kill: () => server.close().closeAllConnections(),
  };
}
