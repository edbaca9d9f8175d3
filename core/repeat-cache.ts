import { LRUCache } from 'lru-cache';

const MOST_ON_TRIAL = 16;

export interface RepeatCache<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value, size: number): void;
}

/**
 * Keeps for long only what is asked for twice. Most of what agents write comes once, and to hold that until it has
 * left the young generation would cost more in garbage collection than compiling it does.
 */
export function createRepeatCache<Value extends object>(bounds: { max: number; maxSize: number }): RepeatCache<Value> {
  const kept = new LRUCache<string, Value>(bounds);
  const onTrial = new LRUCache<string, Value>({ ...bounds, max: MOST_ON_TRIAL });
  /** The sizes of those that have been on trial. */
  const seen = new LRUCache<string, number>(bounds);
  return {
    get(key) {
      const known = kept.get(key);
      if (known) return known;
      const tried = onTrial.get(key);
      if (!tried) return undefined;
      onTrial.delete(key);
      kept.set(key, tried, { size: seen.get(key) ?? 1 });
      return tried;
    },
    set(key, value, size) {
      const home = seen.has(key) ? kept : onTrial;
      home.set(key, value, { size });
      seen.set(key, size, { size });
    },
  };
}
