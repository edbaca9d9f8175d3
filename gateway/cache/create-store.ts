import type { Logger } from 'pino';
import type { Config } from '../../config/schema.js';
import { createMemoryStore } from './memory-store.js';
import type { Store } from './store.js';

export async function createStore({ cache, dir }: Config, logger: Logger): Promise<Store> {
  const usesRedis = typeof cache.redis === 'string' ? cache.redis !== '' : cache.redis.url !== '';
  if (!usesRedis) return createMemoryStore(cache.maxSize);
  const { createRedisStore } = await import('./redis-store.js');
  return createRedisStore(cache, dir, logger);
}
