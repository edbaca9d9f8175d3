import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { earlyListing } from '../mcp/early-listing.js';
import type { Runtime } from '../server/runtime/runtime.js';
import { serveOnStdio } from '../server/stdio/connection.js';
import { serveEarly } from '../server/stdio/serve-early.js';
import type { Served } from '../server/stdio/served.js';
import { print } from './run-command.js';

export interface Started {
  runtime: Runtime;
  /** Where it listens, on HTTP. */
  url?: string;
  /** Resolves when the client has closed its end. */
  ended?: Promise<void>;
  close(): Promise<void>;
}

/** Hosts give up on a slow start, so where it can, it answers them before `open` is done. It rejects as `open` does. */
export async function startOnStdio(config: Config, logger: Logger, open: () => Promise<Runtime>): Promise<Started> {
  let runtime: Runtime | undefined;
  async function load(): Promise<Served> {
    runtime = await open();
    const { serveRuntime } = await import('../server/stdio/serve-runtime.js');
    return serveRuntime(runtime);
  }
  const listing = earlyListing(config);
  const early = listing && serveEarly(config, listing, load);
  const server = serveOnStdio(early ?? (await load()), logger, print);
  await early?.loaded.catch(async (error: unknown) => {
    await server.close();
    throw error;
  });
  return { ...server, runtime: runtime as Runtime };
}
