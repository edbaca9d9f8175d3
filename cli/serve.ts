import { interpolate } from '../config/interpolate.js';
import type { Config } from '../config/schema.js';
import { parseConfig } from '../connectors/config.js';
import { detectByStart } from '../connectors/detect-by-start.js';
import { freeSourceName, nameSource } from '../connectors/name-source.js';
import { createDiskCache, defaultCacheDir } from '../core/jobs/disk-cache.js';
import { ConfigError } from '../core/problem.js';
import { configFile } from './open-runtime.js';
import { print, warn } from './run-command.js';
import { runServer, type ServerFlags } from './run-server.js';
import { accessKeys, type SourceFlags, sourceKeys, toolKeys } from './source-flags.js';

type Flags = ServerFlags & SourceFlags & { config?: string };

export default async function serve(targets: string[], flags: Flags): Promise<number> {
  const onListening = (url: string): void => print(`weft is serving MCP at ${url}/mcp and GraphQL at ${url}/graphql`);
  if (targets.length > 0) return runServer(await configFor(targets, flags), flags, { onListening });

  const file = configFile(flags);
  if (flags.url || Object.keys(sourceKeys(flags)).length > 0) {
    throw new ConfigError(
      `These flags describe a source that is given on the command line. For one in ${file}, set its keys there.`,
    );
  }
  const overrides = toolKeys(flags);
  const { tools } = parseConfig({ sources: { any: { openapi: '' } }, tools: overrides });
  const given = Object.fromEntries(Object.entries(tools).filter(([key]) => key in overrides));
  return runServer(file, flags, {
    onListening,
    adjust: (config) => ({ ...config, tools: { ...config.tools, ...given } }),
  });
}

async function configFor(targets: string[], flags: Flags): Promise<Config> {
  if (flags.config)
    throw new ConfigError('Give either sources or a config file. To add a source to the file, use `weft add`.');
  const options = { url: flags.url, access: accessKeys(flags), disk: createDiskCache(defaultCacheDir()) };
  const sources: Record<string, unknown> = {};
  for (const target of targets) {
    const plain = await detectByStart(target, flags.url);
    if (plain) {
      sources[nameSource(target, Object.keys(sources))] = { ...plain, ...sourceKeys(flags) };
      continue;
    }
    const { detectSeveral, detectSource } = await import('../connectors/detect-source.js');
    const several = await detectSeveral(target);
    for (const warning of several?.warnings ?? []) warn(`warning: ${warning}`);
    for (const [name, source] of several?.sources ?? []) {
      const { value, unset } = interpolate(source, process.env);
      if (unset[0]) throw new ConfigError(`${target}: ${unset[0].message}`);
      sources[freeSourceName(name, Object.keys(sources))] = { ...(value as object), ...sourceKeys(flags) };
    }
    if (several) continue;
    sources[nameSource(target, Object.keys(sources))] = {
      ...(await detectSource(target, options)),
      ...sourceKeys(flags),
    };
  }
  return parseConfig({ sources, tools: toolKeys(flags) });
}
