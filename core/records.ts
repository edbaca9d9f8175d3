/** Redis cannot be asked, or refuses. */
export class StoreUnavailable extends Error {
  constructor() {
    super('Redis cannot be reached, or refuses the command');
  }
}

/**
 * Short-lived facts that replicas must agree on. Unlike a cache, a method rejects with `StoreUnavailable` when it cannot
 * be sure. A record may be evicted, so its absence must never allow anything.
 */
export interface Records {
  read(key: string): Promise<string | undefined>;
  write(key: string, value: string, ttlMs: number): Promise<void>;
  /** Makes a record unless it is there. True for the one caller that made it. */
  claim(key: string, ttlMs: number): Promise<boolean>;
  /** Removes a record. True for the one caller that removed it. */
  take(key: string): Promise<boolean>;
  /** Changes whenever a record that was taken may have come back, as after a failover. */
  epoch(): Promise<string>;
}

/** Named values that never expire. */
export interface Shelf {
  get(name: string): Promise<string | undefined>;
  set(name: string, value: string): Promise<void>;
  remove(name: string): Promise<void>;
  names(): Promise<string[]>;
  /** The sole right to change a value, for `ms` at most. Gives the way to release it, or undefined when another has it. */
  lock(name: string, ms: number): Promise<(() => Promise<unknown>) | undefined>;
}
