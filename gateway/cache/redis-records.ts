import { type Records, type Shelf, StoreUnavailable } from '../../core/records.js';
import type { Client } from './connect-redis.js';
import type { Generations } from './generations.js';
import type { Supervisor } from './redis-supervisor.js';
import { type CommandName, REFUSED, type Refusals } from './refusals.js';

export interface RedisRecordOptions {
  namespace: string;
  supervisor: Supervisor;
  refusals: Refusals;
  generations: Generations;
}

/** What must be sure, or fail: records, and the hash of people's accounts. */
export function createRedisRecords(options: RedisRecordOptions): { records: Records; accounts: Shelf } {
  const { namespace, supervisor, refusals, generations } = options;
  const recordKey = (key: string): string => `${namespace}:records:v1:${key}`;
  // Accounts cannot be made again: a later format must go on reading this hash.
  const accountsKey = `${namespace}:accounts:v1`;

  async function surely<Reply>(command: CommandName, send: (redis: Client) => Promise<Reply>): Promise<Reply> {
    const reply = await supervisor.attempt((redis) => refusals.tolerate(command, send(redis)));
    if (reply === undefined || reply === REFUSED) throw new StoreUnavailable();
    return reply;
  }

  const records: Records = {
    read: async (key) => (await surely('GET', (redis) => redis.get(recordKey(key)))) ?? undefined,
    async write(key, value, ttl) {
      await surely('SET', (redis) => redis.set(recordKey(key), value, 'PX', Math.ceil(ttl)));
    },
    async claim(key, ttl) {
      return (await surely('SET', (redis) => redis.set(recordKey(key), '', 'PX', Math.ceil(ttl), 'NX'))) === 'OK';
    },
    take: async (key) => (await surely('DEL', (redis) => redis.del(recordKey(key)))) === 1,
    async epoch() {
      const generation = await supervisor.attempt((redis) => generations.read(redis, []));
      if (generation === undefined || !generations.isTrusted()) throw new StoreUnavailable();
      return generation;
    },
  };

  const accounts: Shelf = {
    get: async (name) => (await surely('HMGET', (redis) => redis.hmget(accountsKey, name)))[0] ?? undefined,
    async set(name, value) {
      await surely('HSET', (redis) => redis.hset(accountsKey, name, value));
    },
    async remove(name) {
      await surely('HDEL', (redis) => redis.hdel(accountsKey, name));
    },
    names: () => surely('HKEYS', (redis) => redis.hkeys(accountsKey)),
    async lock(name, ms) {
      const key = `lock:${name}`;
      const lapsesAt = performance.now() + ms;
      // Once it has lapsed, the record may be another's.
      const release = async (): Promise<unknown> => performance.now() < lapsesAt && records.take(key).catch(() => {});
      return (await records.claim(key, ms)) ? release : undefined;
    },
  };
  return { records, accounts };
}
