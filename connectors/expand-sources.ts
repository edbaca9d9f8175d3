import { resolve } from 'node:path';
import { readText } from '../config/read-text.js';
import type { Config } from '../config/schema.js';
import type { DiskCache } from '../core/jobs/disk-cache.js';
import { ConfigError } from '../core/problem.js';
import type { Expander } from './kind.js';
import { findKinds } from './kinds.js';

export interface ExpandedConfig extends Config {
  /** By source: the entry that it came from, where that stood for several. */
  parents?: ReadonlyMap<PropertyKey, string>;
}

/** The config with each source that stands for several replaced by those. They keep their own names where these are free. */
export async function expandSources(
  root: Config,
  { disk, onFile }: { disk: DiskCache; onFile?(file: string): void },
): Promise<ExpandedConfig> {
  const sources: Config['sources'] = {};
  const parents = new Map<PropertyKey, string>();
  const read: Expander['read'] = async (path) => {
    const file = resolve(root.dir, path);
    onFile?.(file);
    return { file, text: await readText(file) };
  };

  for (const [parent, config] of Object.entries(root.sources)) {
    function claimName(wanted: string): string {
      let name = wanted.replace(/[^\w-]/g, '_');
      const isTaken = (): boolean => parents.has(name) || (name !== parent && Object.hasOwn(root.sources, name));
      while (isTaken() || !/^[A-Za-z]/.test(name)) name = `${parent}_${name}`;
      parents.set(name, parent);
      return name;
    }
    const parts = await findKinds(config)[0]
      ?.expand?.({ config, disk, read, claimName })
      .catch((error: unknown) => {
        if (!(error instanceof ConfigError)) throw error;
        throw new ConfigError(error.problems.map((problem) => ({ where: root.locate('sources', parent), ...problem })));
      });
    if (!parts) sources[parent] = config;
    for (const part of parts ?? []) sources[part.name] = part.config;
  }
  if (parents.size === 0) return root;
  const locate: Config['locate'] = (...keys) =>
    root.locate(...keys.map((key, index) => (index === 1 && keys[0] === 'sources' ? (parents.get(key) ?? key) : key)));
  return { ...root, sources, locate, parents };
}
