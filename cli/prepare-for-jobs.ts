import { resolve } from 'node:path';
import type { Config } from '../config/schema.js';
import { findKinds } from '../connectors/kinds.js';
import { defaultCacheDir, isFirstStart } from '../core/jobs/disk-cache.js';
import { prepareThread } from '../core/jobs/threads.js';

/** Mesh takes most of a second to import, which a thread can spend while this one imports the rest of weft. */
export function prepareForJobs({ sources, cache, dir }: Config): void {
  const modules = new Set(Object.values(sources).flatMap((source) => findKinds(source)[0]?.jobModules ?? []));
  if (modules.size > 0 && isFirstStart(cache.dir ? resolve(dir, cache.dir) : defaultCacheDir()))
    prepareThread([...modules]);
}
