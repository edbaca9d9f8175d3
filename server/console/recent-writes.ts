import type { Config } from '../../config/schema.js';
import type { Caller } from '../../core/call-context.js';
import type { WriteRecord } from '../telemetry/write-record.js';

const MOST_KEPT = 1000;
const MOST_SHOWN = 50;

export type RecentWrite = Omit<WriteRecord, 'arguments' | 'below'> & { at: string };

export interface RecentWrites {
  record(write: WriteRecord): void;
  /** Newest first: the caller's own, or everybody's for one with `audit.scopes`. */
  seenBy(caller: Caller, config: Config): RecentWrite[];
}

/** This replica's last writes, never with their values. */
export function createRecentWrites(): RecentWrites {
  const writes: RecentWrite[] = [];
  return {
    record({ arguments: _, below = [], ...write }) {
      const field = [write.field, ...new Set(below.map((each) => each.field))].join(', ');
      writes.push({ at: new Date().toISOString(), ...write, field });
      if (writes.length > MOST_KEPT) writes.shift();
    },
    seenBy({ id = 'anonymous', scopes }, { audit }) {
      const seesAll = audit.scopes?.every((scope) => scopes.includes(scope)) === true;
      return writes
        .filter(({ caller }) => seesAll || caller === id)
        .slice(-MOST_SHOWN)
        .reverse();
    },
  };
}
