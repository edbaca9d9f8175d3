import type { Records, Shelf } from '../../core/records.js';

/** What replicas share. No method rejects or waits long: a store that is down answers as each one says. */
export interface Store {
  /** Undefined when absent, expired, or the store is down. */
  get(key: string): Promise<string | undefined>;
  /** False when the value could not be kept. */
  set(key: string, value: string, ttlMs: number): Promise<boolean>;
  /**
   * An entry, with the present generation of the sources that it would be read from.
   * Undefined when the store is down, or cannot be trusted yet.
   */
  lookUp(key: string, sources: readonly string[]): Promise<{ value?: string; generation: string } | undefined>;
  /** Starts a new generation of each source, which outdates all that was read from it. */
  invalidate(sources: readonly string[]): Promise<void>;
  /** Adds one to a counter that expires `ttlMs` after its first use, and gives the sum. */
  count(key: string, ttlMs: number): Promise<number>;
  records: Records;
  /** People's credentials. Absent without Redis. */
  accounts?: Shelf;
  state(): 'memory' | 'up' | 'down';
  close(): Promise<void>;
}
