import '../../gateway/no-telemetry.js';
import { resolve } from 'node:path';
import type { Logger } from 'pino';
import type { Config } from '../../config/schema.js';
import { expandSources } from '../../connectors/expand-sources.js';
import { UpstreamError } from '../../connectors/guard/upstream-error.js';
import { type LoadOptions, loadSource, type Source } from '../../connectors/load-source.js';
import { openAccounts } from '../../connectors/open-accounts.js';
import { createDiskCache, type DiskCache, defaultCacheDir } from '../../core/jobs/disk-cache.js';
import { ConfigError, type Problem } from '../../core/problem.js';
import type { Store } from '../../gateway/cache/store.js';
import { createGateway, type Gateway } from '../../gateway/gateway.js';
import { createBudget } from '../../mcp/budget/budget.js';
import { measureResult } from '../../mcp/present.js';
import { createToolbox, type Toolbox } from '../../mcp/toolbox.js';
import { createPeople, type People } from '../people/people.js';
import { configWarnings } from './config-warnings.js';
import { type Hooks, loadPlugins } from './plugins.js';

/** Everything made from one reading of the config. It never changes: a reload makes another. */
export interface Snapshot {
  config: Config;
  gateway: Gateway;
  toolbox: Toolbox;
  hooks: Hooks;
  people: People;
  sources: Source[];
  /** Sources whose schema could not be had, and why. */
  missing: { name: string; reason: string }[];
  problems: Problem[];
  /** What its jobs made, for a reload to reuse. */
  derived: Map<string, unknown>;
  close(): Promise<void>;
}

export interface SnapshotOptions extends Pick<LoadOptions, 'observe' | 'refresh' | 'storeLogger'> {
  store: Store;
  logger: Logger;
  watch(path: string): void;
  /** The one that it replaces. What has not changed is taken from it. */
  previous?: Snapshot;
  onProgress?(step: string): void;
  /** Goes on past a wrong link or scope, to report all that is wrong. Such a snapshot must not serve. */
  tolerant?: boolean;
  /** See `GraphOptions`. */
  thorough?: boolean;
}

export function diskCacheOf({ cache, dir }: Config): DiskCache {
  return createDiskCache(cache.dir ? resolve(dir, cache.dir) : defaultCacheDir());
}

/** Rejects with a `ConfigError` when nothing can safely be served. What costs only one tool is among `problems`. */
export async function loadSnapshot(written: Config, given: SnapshotOptions): Promise<Snapshot> {
  // The sources keep their options, and must not keep every earlier snapshot with them.
  const { previous, ...options } = given;
  const { store, logger, watch, onProgress } = options;
  const derived: Snapshot['derived'] = new Map();
  const disk: DiskCache = { ...diskCacheOf(written), memory: { present: derived, earlier: previous?.derived } };
  const config = await expandSources(written, { disk, onFile: watch });
  const hooks = await loadPlugins(config, logger, watch);
  const { accounts, problems: accountProblems } = await openAccounts(written, store.accounts);
  const { sources, missing, problems } = await loadSources(
    config,
    { ...options, disk, accounts, rewrite: hooks.rewrite, onFile: watch },
    onProgress,
  );
  async function close(): Promise<void> {
    await Promise.all(sources.map((source) => source.close()));
    await Promise.all([...accounts.values()].map((account) => account.close()));
  }
  const stopOn = (isFatal: (problem: Problem) => boolean): void => {
    if (problems.some(isFatal)) throw new ConfigError(problems.filter(({ severity }) => severity === 'error'));
  };

  try {
    stopOn(({ severity }) => severity === 'error');
    onProgress?.('composing the graph');
    const gateway = await createGateway({
      ...hooks,
      previous: previous?.gateway.loaded,
      callers: previous?.gateway.recentCallers(),
      thorough: options.thorough,
      config,
      sources,
      disk,
      store,
      measure: (text) => measureResult(text, config),
    });
    problems.push(...accountProblems, ...configWarnings(config), ...gateway.problems);
    if (!options.tolerant) stopOn(({ severity }) => severity === 'error');

    onProgress?.('making the tools');
    const budget = createBudget({
      store,
      maxTokens: config.tools.maxResultTokens,
      cursorTtl: config.cache.cursorTtl || 1,
      format: config.tools.format,
    });
    const toolbox = await createToolbox({ config, gateway, budget }, { hooks, watch });
    problems.push(...toolbox.problems);
    // With a source missing, a setting may name one of its tools and still be right.
    if (missing.length === 0 && !options.tolerant) stopOn(({ isFatal }) => isFatal === true);
    const people = createPeople(config, store.records, accounts);
    // The sources keep `disk`, and must not keep all earlier loads with it.
    disk.memory = undefined;
    return { config, gateway, toolbox, hooks, people, sources, missing, problems, derived, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function loadSources(
  config: Config,
  options: LoadOptions,
  onProgress?: (step: string) => void,
): Promise<Pick<Snapshot, 'sources' | 'missing' | 'problems'>> {
  const names = Object.keys(config.sources);
  const waiting = new Set(names);
  const report = (): void =>
    onProgress?.(`loading ${[...waiting][0] ?? 'sources'} (${names.length - waiting.size} of ${names.length} done)`);
  report();
  const outcomes = await Promise.allSettled(
    names.map((name) =>
      loadSource(name, config, options).finally(() => {
        waiting.delete(name);
        report();
      }),
    ),
  );

  const loaded: Pick<Snapshot, 'sources' | 'missing' | 'problems'> = { sources: [], missing: [], problems: [] };
  for (const [index, outcome] of outcomes.entries()) {
    const name = names[index] as string;
    const where = config.locate('sources', name);
    if (outcome.status === 'fulfilled') {
      loaded.sources.push(outcome.value);
      const stale = outcome.value.fetched.staleBecause();
      const message = `The kept copy of the schema of ${name} is used: ${stale}`;
      if (stale) loaded.problems.push({ severity: 'warning', where, message });
    } else if (outcome.reason instanceof UpstreamError) {
      const needsAccount = options.accounts?.has(name) && outcome.reason.extensions.code !== 'UNAVAILABLE';
      const hint = needsAccount
        ? ` To read it with your own account, run: weft login ${name} (with --schema for a server)`
        : '';
      const reason = outcome.reason.message + hint;
      loaded.missing.push({ name, reason });
      const message = `${name} is left out until its schema can be had: ${reason}`;
      loaded.problems.push({ severity: 'warning', where, message, isOutage: true });
    } else {
      const { problems = [{ severity: 'error', message: `${name} cannot be loaded: ${outcome.reason?.message}` }] } =
        outcome.reason as Partial<ConfigError>;
      loaded.problems.push(...problems.map((problem) => ({ where, ...problem })));
    }
  }
  return loaded;
}
