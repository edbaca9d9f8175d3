import { resolve } from 'node:path';
import { readText } from '../config/read-text.js';
import type { Config } from '../config/schema.js';
import { isHttpUrl } from '../config/values.js';
import { findKinds } from '../connectors/kinds.js';
import { createDiskCache, defaultCacheDir, isFirstStart } from '../core/jobs/disk-cache.js';
import { prepareThread } from '../core/jobs/threads.js';
import type { JsonObject } from '../core/json.js';

/**
 * A first start is one long chain of jobs, so a thread imports their libraries from now on. The result gives that thread
 * the first job, to work on while this one imports the rest of weft.
 */
export function headStart({ sources, cache, dir }: Config): () => Promise<void> {
  const cacheDir = cache.dir ? resolve(dir, cache.dir) : defaultCacheDir();
  const withKinds = Object.values(sources).map((config) => ({ config, kind: findKinds(config)[0] }));
  const modules = new Set(withKinds.flatMap(({ kind }) => kind?.jobModules ?? []));
  if (modules.size === 0 || !isFirstStart(cacheDir)) return async () => {};
  prepareThread([...modules]);

  return async () => {
    const { config, kind } = withKinds.find((each) => each.kind?.firstJob) ?? {};
    // A download needs the source's credentials and guard.
    if (!config || !kind || isHttpUrl(String((config as JsonObject)[kind.name]))) return;
    const { startAhead } = await import('../core/jobs/derive.js');
    // A file that cannot be read is reported by the load itself.
    const job = await kind
      .firstJob?.({ config, resolve: (file) => resolve(dir, file), read: readText })
      .catch(() => {});
    if (job) await startAhead(job, createDiskCache(cacheDir));
  };
}
