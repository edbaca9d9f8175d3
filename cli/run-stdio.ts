import { resolve } from 'node:path';
import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { findKinds } from '../connectors/kinds.js';
import { defaultCacheDir, isFirstStart } from '../core/jobs/disk-cache.js';
import { prepareThread } from '../core/jobs/threads.js';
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
    prepareForJobs(config);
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

/** Mesh takes most of a second to import, which a thread can spend while this one imports the rest of weft. */
function prepareForJobs({ sources, cache, dir }: Config): void {
  const modules = new Set(Object.values(sources).flatMap((source) => findKinds(source)[0]?.jobModules ?? []));
  if (modules.size > 0 && isFirstStart(cache.dir ? resolve(dir, cache.dir) : defaultCacheDir()))
    prepareThread([...modules]);
}
