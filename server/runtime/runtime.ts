import { EventEmitter } from 'node:events';
import { resolve } from 'node:path';
import type { Logger } from 'pino';
import type { Config } from '../../config/schema.js';
import { loadConfig } from '../../connectors/config.js';
import { loadSource } from '../../connectors/load-source.js';
import type { Caller } from '../../core/call-context.js';
import { ConfigError, formatProblem, messageOf, type Problem } from '../../core/problem.js';
import { createStore } from '../../gateway/cache/create-store.js';
import type { Store } from '../../gateway/cache/store.js';
import type { Session } from '../../mcp/create-server.js';
import { definitionCosts } from '../../mcp/definition-costs.js';
import type { CallRecord } from '../telemetry/call-record.js';
import { createMetrics, type Metrics } from '../telemetry/metrics.js';
import type { WriteRecord } from '../telemetry/write-record.js';
import { type Calls, createCalls } from './calls.js';
import { keepFresh, type Reloadable } from './keep-fresh.js';
import { openSession, type SessionOptions } from './open-session.js';
import { diskCacheOf, loadSnapshot, type Snapshot, type SnapshotOptions } from './snapshot.js';
import { createWatchList, type WatchList } from './watch-list.js';

// A request holds its snapshot for a moment before its call starts.
const RETIRE_AFTER_MS = 5000;

export interface RuntimeOptions {
  logger: Logger;
  /** Where the store reports its troubles. Default: `logger`. */
  storeLogger?: Logger;
  /** Reloads when files change. */
  watch?: boolean;
  /** Fails rather than start from a kept copy of a remote schema. */
  refresh?: boolean;
  /** The variables for the config file. Default: the process's. */
  env?: Record<string, string | undefined>;
  /** Amends or refuses each reading of the config, as flags do. */
  adjust?(config: Config): Config;
  onProgress?(step: string): void;
  /** For a report: see `SnapshotOptions`. */
  tolerant?: boolean;
  thorough?: boolean;
}

/** The running product: the present snapshot, and all that outlives one. */
export interface Runtime extends Reloadable {
  logger: Logger;
  store: Store;
  metrics: Metrics;
  calls: Calls;
  events: EventEmitter<{ reload: []; call: [CallRecord]; write: [WriteRecord] }>;
  sessionFor(caller: Caller, options?: SessionOptions): Session;
  close(): Promise<void>;
}

export async function createRuntime(origin: string | Config, options: RuntimeOptions): Promise<Runtime> {
  const { logger, env, refresh, onProgress, tolerant, thorough, adjust = (config) => config } = options;
  const events: Runtime['events'] = new EventEmitter();
  const metrics = createMetrics();
  events.on('call', metrics.recordCall);
  const calls = createCalls(logger, {
    onRecord: (record) => events.emit('call', record),
    onWrite: (record) => events.emit('write', record),
  });
  const stopping = new AbortController();
  let files: WatchList;

  async function readConfig(): Promise<Config> {
    files = createWatchList();
    if (typeof origin !== 'string') return adjust(origin);
    files.add(resolve(origin));
    return adjust(await loadConfig(origin, env));
  }

  const first = await readConfig();
  const { storeLogger = logger } = options;
  const store = await createStore(first, storeLogger);
  const load = (config: Config, extra?: Partial<SnapshotOptions>): Promise<Snapshot> =>
    loadSnapshot(config, {
      store,
      logger,
      storeLogger,
      watch: (path) => files.add(path),
      observe: metrics.recordUpstream,
      ...extra,
    });
  let snapshot = await load(first, { refresh, onProgress, tolerant, thorough }).catch(async (error: unknown) => {
    await store.close();
    throw error;
  });
  announce(snapshot, logger);

  const retiring = new Set<Snapshot>();
  async function retire(old: Snapshot): Promise<void> {
    await calls.settled(old);
    if (retiring.delete(old)) await old.close();
  }

  async function swap(): Promise<boolean> {
    const old = snapshot;
    let next: Snapshot | undefined;
    try {
      next = await load(await readConfig(), { previous: old });
      const known = new Set(old.problems.map(({ message }) => message));
      const broken = next.problems.filter(({ severity, message }) => severity === 'error' && !known.has(message));
      const lost = next.missing.filter(({ name }) => old.sources.some((source) => source.name === name));
      if (lost.length > 0) throw new ConfigError(lost.map(({ reason }) => ({ severity: 'error', message: reason })));
      // Operations that failed for want of a source may fail differently once it is there.
      if (broken.length > 0 && next.missing.length >= old.missing.length) throw new ConfigError(broken);
      await next.toolbox.warm();
      stopping.signal.throwIfAborted();
    } catch (error) {
      await next?.close();
      if (!stopping.signal.aborted)
        logger.error({ problems: messageOf(error).split('\n') }, 'reload failed; the old graph stays');
      return false;
    }
    snapshot = next;
    const fixedAtStart = ({ cache, server }: Config): string =>
      JSON.stringify([cache.redis, cache.namespace, cache.timeout, cache.maxSize, server.host, server.port]);
    if (fixedAtStart(next.config) !== fixedAtStart(first))
      logger.warn('a change to the address or to the cache store takes effect at the next start');
    announce(next, logger);
    logger.info('reloaded');
    events.emit('reload');
    retiring.add(old);
    setTimeout(() => void retire(old), RETIRE_AFTER_MS).unref();
    return true;
  }

  let reloading = Promise.resolve(true);
  const runtime: Runtime = {
    current: () => snapshot,
    logger,
    store,
    metrics,
    calls,
    events,
    sessionFor: (caller, extra) => openSession(runtime, caller, extra),
    reload() {
      reloading = reloading.then(swap);
      return reloading;
    },
    filesChanged: () => files.changed(),
    canLoad: (name) =>
      loadSource(name, snapshot.config, {
        disk: diskCacheOf(snapshot.config),
        rewrite: snapshot.hooks.rewrite,
        accounts: snapshot.people.accounts,
        refresh: true,
        store,
        storeLogger,
      }).then(
        (source) => source.close().then(() => true),
        () => false,
      ),
    async close() {
      stopping.abort();
      const snapshots = [snapshot, ...retiring];
      retiring.clear();
      await Promise.all([...snapshots.map((each) => each.close()), store.close()]);
    },
  };
  void keepFresh(runtime, options.watch ?? false, stopping.signal);
  return runtime;
}

const LEVELS: Record<Problem['severity'], 'error' | 'warn' | 'info'> = {
  error: 'error',
  warning: 'warn',
  note: 'info',
};

function announce({ problems, toolbox }: Snapshot, logger: Logger): void {
  for (const problem of problems) logger[LEVELS[problem.severity]](formatProblem(problem));
  if (!logger.isLevelEnabled('info')) return;
  const costs = definitionCosts(toolbox);
  for (const { tool, tokens, deferred } of costs.tools)
    logger[deferred ? 'debug' : 'info']({ tool, tokens }, 'tool definition');
  logger.info({ tools: costs.listed, tokens: costs.total }, 'tool list');
}
