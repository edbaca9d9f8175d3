import { setFlagsFromString } from 'node:v8';
import type { Config } from '../config/schema.js';
import { loadConfig } from '../connectors/config.js';
import { makeRoomForCalls } from '../core/jobs/threads.js';
import { ConfigError } from '../core/problem.js';
import { refuseOpenBinding } from '../server/request/open-binding.js';
import type { Runtime, RuntimeOptions } from '../server/runtime/runtime.js';
import { createLogger } from '../server/telemetry/logger.js';
import { openRuntime } from './open-runtime.js';
import { prepareForJobs } from './prepare-for-jobs.js';
import { type Started, startOnStdio } from './run-stdio.js';

export interface ServerFlags {
  port?: number;
  host?: string;
  stdio?: boolean;
  refresh?: boolean;
  allowUnauthenticated?: boolean;
}

/** Serves until a signal, or the end of stdin, and then stops cleanly. A second signal stops at once. */
export async function runServer(
  origin: string | Config,
  flags: ServerFlags,
  options: Pick<RuntimeOptions, 'env' | 'adjust'> & { onListening?(url: string): void },
): Promise<number> {
  if ((flags.port ?? 0) > 65535) throw new ConfigError('--port must be 65535 or less.');
  let boundHost: string | undefined;
  function adjust(read: Config): Config {
    const config = options.adjust?.(read) ?? read;
    // A reload cannot move the socket, so its rules are judged by where the socket really is.
    boundHost ??= flags.host ?? config.server.host;
    const allowUnauthenticated = flags.allowUnauthenticated ?? config.server.allowUnauthenticated;
    const adjusted = {
      ...config,
      server: { ...config.server, host: boundHost, port: flags.port ?? config.server.port, allowUnauthenticated },
    };
    if (!flags.stdio) refuseOpenBinding(adjusted);
    return adjusted;
  }

  const logger = createLogger();
  const config = adjust(typeof origin === 'string' ? await loadConfig(origin, options.env) : origin);
  function open(): Promise<Runtime> {
    prepareForJobs(config);
    return openRuntime(origin, { logger, watch: true, refresh: flags.refresh, env: options.env, adjust });
  }
  let stopping: Promise<void> | undefined;
  function signalled(): Promise<void> {
    stopping ??= firstSignal();
    return stopping;
  }
  const started = flags.stdio
    ? await startOnStdio(config, { logger, open, signalled })
    : await startOnHttp(await open());
  const { runtime } = started;
  const stop = signalled();

  try {
    if (started.url) {
      logger.info({ url: `${started.url}/mcp` }, 'listening');
      options.onListening?.(started.url);
    }
    makeRoomForCalls();
    // Under load, V8 would take what calls in flight hold for long-lived, and keep all that it refers to.
    setFlagsFromString('--no-allocation-site-pretenuring');
    void runtime?.current().toolbox.warm();
    await Promise.race([stop, started.ended ?? stop]);
    logger.info('stopping');
    await started.close();
    return 0;
  } finally {
    await runtime?.close();
  }
}

async function startOnHttp(runtime: Runtime): Promise<Started> {
  try {
    const { listen } = await import('../server/http/listen.js');
    return { ...(await listen(runtime)), runtime };
  } catch (error) {
    await runtime.close();
    throw error;
  }
}

function firstSignal(): Promise<void> {
  return new Promise<void>((resolve) => {
    let stoppingSince: number | undefined;
    const stop = (): void => {
      // npm passes on the Ctrl-C that the terminal has already sent to the whole group.
      if (stoppingSince !== undefined && performance.now() - stoppingSince > 500) process.exit(130);
      stoppingSince ??= performance.now();
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}
