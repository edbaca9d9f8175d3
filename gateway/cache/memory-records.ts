import { LRUCache } from 'lru-cache';
import type { Records } from '../../core/records.js';

const MOST_CHARACTERS = 16 * 1024 ** 2;
const OVERHEAD = 256;

/** They have room of their own, so that cached reads never crowd one out. */
export function createMemoryRecords(): Records {
  const records = new LRUCache<string, string>({
    maxSize: MOST_CHARACTERS,
    sizeCalculation: (value) => value.length + OVERHEAD,
  });
  return {
    read: async (key) => records.get(key),
    write: async (key, value, ttl) => void records.set(key, value, { ttl: Math.ceil(ttl) }),
    async claim(key, ttl) {
      if (records.has(key)) return false;
      records.set(key, '', { ttl: Math.ceil(ttl) });
      return true;
    },
    take: async (key) => records.has(key) && records.delete(key),
    epoch: async () => 'memory',
  };
}
