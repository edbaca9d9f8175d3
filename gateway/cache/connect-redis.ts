import { resolve } from 'node:path';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { readText } from '../../config/read-text.js';
import type { CacheConfig } from '../../config/schema.js';

const RECONNECT_MS = 200;

/** A client that fails at once while it is not connected, and never repeats a command by itself. */
export async function connectRedis(setting: CacheConfig['redis'], dir: string): Promise<Redis | Cluster> {
  const config: Partial<Exclude<typeof setting, string>> = typeof setting === 'string' ? { url: setting } : setting;
  const ca = config.ca && (await readText(resolve(dir, config.ca)));
  const tls = config.tls || ca ? { ca } : undefined;
  const shared = { lazyConnect: true, enableOfflineQueue: false, enableAutoPipelining: true };
  const node: RedisOptions = {
    ...(config.username && { username: config.username }),
    ...(config.password && { password: config.password }),
    ...(tls && { tls }),
    connectTimeout: 2000,
    // A host that vanishes sends no reset, so silence has to end the connection.
    socketTimeout: 10_000,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    disconnectTimeout: 200,
  };
  if (config.cluster) {
    return new Cluster(config.cluster.map(toAddress), {
      ...shared,
      redisOptions: node,
      clusterRetryStrategy: () => RECONNECT_MS,
    });
  }
  const options: RedisOptions = { ...shared, ...node, retryStrategy: () => RECONNECT_MS };
  if (!config.sentinels) return new Redis(config.url ?? '', options);
  return new Redis({
    ...options,
    sentinels: config.sentinels.map(toAddress),
    name: config.name,
    sentinelPassword: config.sentinelPassword,
    sentinelRetryStrategy: () => RECONNECT_MS,
    failoverDetector: true,
    ...(tls && { sentinelTLS: tls, enableTLSForSentinelMode: true }),
  });
}

function toAddress(address: string): { host: string; port: number } {
  const [, host = address, port = 6379] = /^\[?(.+?)\]?:(\d+)$/.exec(address) ?? [];
  return { host, port: Number(port) };
}
