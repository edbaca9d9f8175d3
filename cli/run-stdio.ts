import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { earlyListing } from '../mcp/early-listing.js';
import type { Runtime } from '../server/runtime/runtime.js';
import { serveOnStdio } from '../server/stdio/connection.js';
import { serveEarly } from '../server/stdio/serve-early.js';
import type { Served } from '../server/stdio/served.js';
import { print } from './run-command.js';

export interface Started {
  /** Absent when it was told to stop before it had loaded. */
  runtime?: Runtime;
  /** Where it listens, on HTTP. */
  url?: string;
  /** Resolves when the client has closed its end. */
  ended?: Promise<void>;
  close(): Promise<void>;
}

export interface StdioOptions {
  logger: Logger;
  open(): Promise<Runtime>;
  /** Resolves at the first signal to stop. */
  signalled(): Promise<void>;
}

/** Hosts give up on a slow start, so where it can, it answers them before `open` is done. It rejects as `open` does. */
export async function startOnStdio(config: Config, { logger, open, signalled }: StdioOptions): Promise<Started> {
  let runtime: Runtime | undefined;
  async function load(): Promise<Served> {
    runtime = await open();
    const { serveRuntime } = await import('../server/stdio/serve-runtime.js');
    return serveRuntime(runtime);
  }
  const listing = earlyListing(config);
  const early = listing && serveEarly(config, listing, load);
  const server = serveOnStdio(early ?? (await load()), logger, print);
  if (!early) return { ...server, runtime };

  const drained = (): Promise<void> => sleep(config.server.drain, undefined, { ref: false });
  const afterSignal = signalled().then(() => (early.isAwaited() ? drained() : undefined));
  // A client that has closed its end still gets its answers, and the exit code of a config that is wrong.
  const afterEnd = server.ended.then(async () => {
    await drained();
    if (early.isAwaited()) await early.loaded;
  });
  await Promise.race([early.loaded, afterSignal, afterEnd]).catch(async (error: unknown) => {
    await server.close();
    throw error;
  });
  return { ...server, runtime };
}
