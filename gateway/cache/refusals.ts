import type { Logger } from 'pino';
import { messageOf } from '../../core/problem.js';
import { codeOf, isRefusal } from './redis-errors.js';

export const REFUSED = Symbol('refused');

// A Redis at its limit takes some writes and refuses others, so it counts as full until it has refused none this long.
const FULL_FOR_MS = 60_000;

/** Each command that Redis may refuse, with what is lost then. */
const LOSSES = {
  GET: 'what it would read is not served from the cache, and a cursor works only on the replica that made it',
  SET: 'what it would store (cache entries, cursors, new rate counters) is not shared between replicas',
  HMGET: 'nothing is served from the cache',
  HKEYS: "people's accounts stay encrypted with an earlier secret",
  HSETNX: 'simultaneous first reads of a source may outdate each other',
  HSET: 'a write is recorded by deleting its generation, if that is allowed',
  HDEL: 'each cached read costs a write, and nothing is served from the cache while Redis is full',
  DEL: 'the writes of this replica are not recorded, and replicas with wider rights may serve stale entries',
  INFO: 'a replica that starts cannot tell whether Redis was restarted or replaced while none was running',
  EVAL: 'the rate limit is counted with plain commands, at one more round trip a call',
  PTTL: 'a rate counter that has no expiry is not noticed',
  PEXPIRE: 'the rate limit is counted with plain commands, at one more round trip a call',
  INCR: 'each replica counts the rate limit alone',
} as const;

export type CommandName = keyof typeof LOSSES;

export interface Refusals {
  /** The command's reply, or `REFUSED`. An outage still rejects. */
  tolerate<Reply>(command: CommandName, reply: Promise<Reply>): Promise<Reply | typeof REFUSED>;
  report(command: CommandName, code: string): void;
}

/** Logs only the code of a refusal: its text may quote the value that was sent. */
export function createRefusals(namespace: string, logger: Logger): Refusals {
  const reported = new Set<CommandName>();
  let fullUntil = 0;

  function reportFull(command: CommandName): void {
    const now = performance.now();
    const isNews = now >= fullUntil;
    fullUntil = now + FULL_FOR_MS;
    if (!isNews) return;
    logger.warn(
      { command, code: 'OOM' },
      'redis is full, so new reads are not cached, and cursors and rates work on each replica alone. ' +
        'Raise maxmemory, or set an eviction policy.',
    );
  }

  function report(command: CommandName, code: string): void {
    if (code === 'OOM') {
      reportFull(command);
      return;
    }
    if (reported.has(command)) return;
    reported.add(command);
    const fix =
      code === 'WRONGTYPE'
        ? 'Another program uses these keys: change cache.namespace.'
        : `Allow the command, and the keys ${namespace}:*, for weft's Redis user.`;
    logger.warn({ command, code }, `redis refuses ${command}, so ${LOSSES[command]}. ${fix}`);
  }

  return {
    report,
    tolerate: (command, reply) =>
      reply.catch((error: unknown): typeof REFUSED => {
        if (!isRefusal(error)) throw error;
        report(command, codeOf(messageOf(error)));
        return REFUSED;
      }),
  };
}
