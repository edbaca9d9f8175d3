import type { Logger } from 'pino';
import type { CacheConfig } from '../../config/schema.js';
import { type Client, createConnector } from './connect-redis.js';
import { createGenerations, EVERY_SOURCE } from './generations.js';
import { createMemoryStore } from './memory-store.js';
import { createRedisRecords } from './redis-records.js';
import { superviseRedis } from './redis-supervisor.js';
import { createRefusals, REFUSED } from './refusals.js';
import { createSharedCounter } from './shared-counter.js';
import type { Store } from './store.js';

// Raise it when an entry's format changes: replicas of two releases then share one Redis without reading each other's.
const FORMAT = 'v1';
// The start of the response cache's keys. Its entries are read only by `lookUp`, which never uses a local copy.
const CACHED_READ = 'read:';

export async function createRedisStore(config: CacheConfig, dir: string, logger: Logger): Promise<Store> {
  const entryKey = (key: string): string => `${config.namespace}:${FORMAT}:${key}`;
  // It has no version, since a write through any release must outdate the entries of all.
  const generationsKey = `${config.namespace}:generations`;
  const connector = await createConnector(config.redis, dir, generationsKey);
  const refusals = createRefusals(config.namespace, logger);
  const generations = createGenerations(generationsKey, refusals, logger);
  const countShared = createSharedCounter(refusals);
  // Cursors and rate counters are always kept here too: Redis may go away, or evict what it has just accepted.
  const local = createMemoryStore(config.maxSize);
  const supervisor = superviseRedis({
    connector,
    logger,
    timeout: config.timeout,
    check: generations.check,
    onFailure: () => outdateUnconfirmed([EVERY_SOURCE]),
  });

  /** Other replicas may still be reading from a server that this one has given up on, so it is told if it can be. */
  function outdateUnconfirmed(sources: readonly string[]): void {
    generations.doubt();
    supervisor.send((redis) => generations.outdate(redis, sources));
  }

  async function read(redis: Client, key: string): Promise<string | undefined> {
    const value = await refusals.tolerate('GET', redis.get(entryKey(key)));
    return typeof value === 'string' ? value : undefined;
  }

  async function write(redis: Client, key: string, value: string, ttl: number): Promise<boolean> {
    return (await refusals.tolerate('SET', redis.set(entryKey(key), value, 'PX', Math.ceil(ttl)))) !== REFUSED;
  }

  await supervisor.start();

  return {
    get: async (key) => (await supervisor.attempt((redis) => read(redis, key))) ?? local.get(key),
    async set(key, value, ttl) {
      const isKeptHere = key.startsWith(CACHED_READ) ? false : await local.set(key, value, ttl);
      const isShared = await supervisor.attempt((redis) => write(redis, key, value, ttl));
      return isShared || isKeptHere;
    },
    async lookUp(key, sources) {
      if (!generations.isTrusted()) return undefined;
      const found = await supervisor.attempt((redis) =>
        Promise.all([read(redis, key), generations.read(redis, sources)]),
      );
      const [value, generation] = found ?? [];
      return generation !== undefined && generations.isTrusted() ? { value, generation } : undefined;
    },
    async invalidate(sources) {
      if (sources.length === 0) return;
      if (!supervisor.isUp()) return outdateUnconfirmed(sources);
      const isRecorded = await supervisor.attempt((redis) => generations.outdate(redis, sources));
      if (!isRecorded) generations.doubt();
    },
    async count(key, ttl) {
      const here = await local.count(key, ttl);
      const shared = await supervisor.attempt((redis) => countShared(redis, entryKey(key), Math.ceil(ttl)));
      // A counter that Redis evicts starts again, which would lift the limit.
      return Math.max(shared ?? 0, here);
    },
    ...createRedisRecords({ namespace: config.namespace, supervisor, refusals, generations }),
    state: () => (supervisor.isUp() ? 'up' : 'down'),
    async close() {
      supervisor.close();
      await local.close();
    },
  };
}
