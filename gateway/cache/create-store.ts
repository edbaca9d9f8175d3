import type { Logger } from 'pino';
import type { Config } from '../../config/schema.js';
import { createMemoryStore } from './memory-store.js';
import type { Store } from './store.js';

export function usesRedis({ redis }: Config['cache']): boolean {
  return typeof redis === 'string' ? redis !== '' : redis.url !== '';
}

export async function createStore({ cache, dir }: Config, logger: Logger): Promise<Store> {
  if (!usesRedis(cache)) return createMemoryStore(cache.maxSize);
  const { createRedisStore } = await import('./redis-store.js');
  return createRedisStore(cache, dir, logger);
}
