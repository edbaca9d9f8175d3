import { LRUCache } from 'lru-cache';
import { createMemoryRecords } from './memory-records.js';
import type { Store } from './store.js';

const MOST_COUNTERS = 100_000;
const ENTRY_OVERHEAD_BYTES = 128;

export function createMemoryStore(maxBytes: number): Store {
  const sizeOf = (value: string, key: string): number => 2 * (value.length + key.length) + ENTRY_OVERHEAD_BYTES;
  const entries = new LRUCache<string, string>({ maxSize: maxBytes, sizeCalculation: sizeOf });
  const counters = new LRUCache<string, { sum: number }>({ maxSize: MOST_COUNTERS, sizeCalculation: () => 1 });
  const generations = new Map<string, number>();
  return {
    get: async (key) => entries.get(key),
    async set(key, value, ttl) {
      entries.set(key, value, { ttl });
      return entries.has(key);
    },
    lookUp: async (key, sources) => ({
      value: entries.get(key),
      generation: sources.map((source) => generations.get(source) ?? 0).join(),
    }),
    async invalidate(sources) {
      for (const source of sources) generations.set(source, (generations.get(source) ?? 0) + 1);
    },
    async count(key, ttl) {
      const counter = counters.get(key) ?? { sum: 0 };
      if (counter.sum === 0) counters.set(key, counter, { ttl });
      counter.sum++;
      return counter.sum;
    },
    records: createMemoryRecords(),
    state: () => 'memory',
    close: async () => entries.clear(),
  };
}
