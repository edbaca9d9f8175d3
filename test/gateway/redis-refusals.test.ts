import { expect, test } from 'vitest';
import { eventually, freePort, post, redisServer, toolCall } from '../support/harness.js';
import {
  ask,
  deployment,
  expectCursorsToWork,
  expectNothingStale,
  expectSharedCache,
  readUntilHit,
  suite,
} from './redis-deployment.js';

const PASSWORD = 'hunter2-secret';

const RATE = { limits: { rate: { calls: 4, per: '10m' } } };

/** How many of ten calls over HTTP, to each replica in turn, the rate limit lets through. */
async function admitted(replicas) {
  let count = 0;
  for (let turn = 0; turn < 10; turn++) {
    const url = await replicas[turn % replicas.length].serve();
    const { status } = await post(`${url}/mcp`, toolCall('execute', { query: '{ value }' }));
    if (status === 200) count++;
  }
  return count;
}

suite('a full Redis', () => {
  test.each(['noeviction', 'allkeys-lru', 'volatile-ttl'])(
    'under %s serves nothing stale, and cursors and rates work on the replica',
    async (policy) => {
      const redis = await redisServer(undefined, '--maxmemory-policy', policy);
      const replicas = await deployment(redis.url, { config: RATE });
      await readUntilHit(replicas[1]);
      ask(redis, 'config', 'set', 'maxmemory', 1);
      await expectNothingStale(replicas);
      await expectCursorsToWork(replicas[0]);
      expect(await admitted([replicas[0]])).toBe(4);
      expect(await replicas[0].state()).toBe('up');
      expect(replicas[0].warnings()).toMatchObject([{ msg: expect.stringContaining('redis is full') }]);
      ask(redis, 'config', 'set', 'maxmemory', 0);
      await expectSharedCache(replicas);
    },
  );

  test('a cursor that Redis took and then evicted works on its replica', async () => {
    const redis = await redisServer(undefined, '--maxmemory-policy', 'allkeys-lru');
    const [replica] = await deployment(redis.url, { size: 1 });
    const { truncated } = await replica.execute('{ items }');
    ask(redis, 'config', 'set', 'maxmemory', 1);
    await eventually(() => ask(redis, 'keys', '*more*')).toBe('');
    expect((await replica.call('more', { cursor: truncated[0].cursor })).errors).toBeUndefined();
  });
});

async function restricted(...rules) {
  const redis = await redisServer();
  expect(ask(redis, 'acl', 'setuser', 'weft', 'on', `>${PASSWORD}`, '~weft:*', '+@all', ...rules)).toBe('OK');
  return { ...redis, url: redis.url.replace('//', `//weft:${PASSWORD}@`) };
}

function expectCountersToExpire(redis) {
  const keys = ask(redis, 'keys', 'weft:v1:rate:*').split('\n').filter(Boolean);
  for (const key of keys) expect(Number(ask(redis, 'pttl', key))).toBeGreaterThan(0);
}

const refusedCommands = (replica) => replica.warnings().flatMap(({ command }) => command ?? []);

suite('an ACL', () => {
  test.each([
    ['-@all +ping +info +get +set +hmget +hset +hsetnx +hdel +hkeys +del +eval +incr +pttl +pexpire', []],
    ['-@scripting', ['EVAL']],
    ['-@scripting -@transaction -pexpire -pttl', ['EVAL', 'PTTL', 'PEXPIRE']],
    ['-pexpire', ['PEXPIRE']],
    ['-info', ['INFO']],
    ['-client -ping -quit', []],
    ['-hdel', ['HDEL']],
    ['-hset', ['HSET']],
    ['-hsetnx', ['HSETNX']],
  ])('with %s keeps the cache, cursors and the shared rate limit', async (rules, logged) => {
    const redis = await restricted(...rules.split(' '));
    const replicas = await deployment(redis.url, { config: RATE });
    await expectSharedCache(replicas);
    await expectCursorsToWork(replicas[0]);
    expect(await admitted(replicas)).toBe(4);
    expectCountersToExpire(redis);
    expect(replicas[0].warnings().map(({ command }) => command)).toEqual(logged);
  });

  test.each([
    '-get',
    '-set',
    '-hmget',
    '-hset -hdel',
    'resetkeys ~weft:v1:*',
    'resetkeys ~weft:v1:* %R~weft:generations',
  ])('that changes to %s serves nothing stale, and keeps cursors and the shared rate limit', async (rules) => {
    const redis = await restricted();
    const replicas = await deployment(redis.url, { config: RATE });
    await readUntilHit(replicas[1]);
    expect(ask(redis, 'acl', 'setuser', 'weft', ...rules.split(' '))).toBe('OK');
    await expectNothingStale(replicas);
    await expectCursorsToWork(replicas[0]);
    expect(await admitted(replicas)).toBe(4);
    const refused = refusedCommands(replicas[0]);
    expect(refused).not.toEqual([]);
    expect(refused).toEqual([...new Set(refused)]);
    ask(redis, 'acl', 'setuser', 'weft', '+@all', 'resetkeys', '~weft:*');
    await expectSharedCache(replicas);
  });

  test.each(['-incr', 'resetkeys ~weft:generations ~weft:v1:read:*'])(
    'with %s keeps the cache, and limits the rate on each replica',
    async (rules) => {
      const redis = await restricted(...rules.split(' '));
      const replicas = await deployment(redis.url, { config: RATE });
      expect(await admitted(replicas)).toBe(8);
      expectCountersToExpire(redis);
      await expectCursorsToWork(replicas[0]);
      await expectSharedCache(replicas);
    },
  );

  test('without HDEL serves nothing stale when Redis is full', async () => {
    const redis = await restricted('-hdel');
    const replicas = await deployment(redis.url);
    await readUntilHit(replicas[1]);
    ask(redis, 'config', 'set', 'maxmemory', 1);
    await expectNothingStale(replicas);
  });

  test.each(['+eval', '-eval'])('with %s, a counter found without an expiry gets one', async (rule) => {
    const redis = await restricted(rule);
    const replicas = await deployment(redis.url, { size: 1, config: RATE });
    await admitted(replicas);
    expect(ask(redis, 'persist', ask(redis, 'keys', 'weft:v1:rate:*'))).toBe('1');
    await admitted(replicas);
    expectCountersToExpire(redis);
  });
});

suite('the database number', () => {
  const databasesOf = (redis) => ask(redis, 'info', 'keyspace').match(/^db\d+/gm) ?? [];

  async function expectNoFallback(redis, replica, fix) {
    await eventually(() => replica.warnings().at(-1)?.msg).toMatch(fix);
    await expectNothingStale([replica, replica]);
    await expectCursorsToWork(replica);
    expect(await replica.state()).toBe('down');
    expect(ask(redis, 'info', 'commandstats')).not.toMatch(/cmdstat_(get|set|h\w+|eval):/);
    expect(replica.warnings().filter(({ level }) => level === 50)).toHaveLength(1);
    expect(JSON.stringify(replica.logs)).not.toContain(PASSWORD);
  }

  test.each(['/3', '/3/', '?db=3'])('%s is used', async (suffix) => {
    const redis = await redisServer();
    await expectSharedCache(await deployment(redis.url + suffix));
    expect(databasesOf(redis)).toEqual(['db3']);
  });

  test.each(['/abc', '/1x', '/-1', '/1/2', '?db=abc'])('%s stops the start', async (suffix) => {
    const error = await deployment(`redis://:${PASSWORD}@127.0.0.1:${await freePort()}${suffix}`).catch(String);
    expect(error).toContain('the database must be a number');
    expect(error).not.toContain(PASSWORD);
  });

  test('one that the server lacks is not replaced by 0', async () => {
    const redis = await restricted();
    const [replica] = await deployment(`${redis.url}/99`, { size: 1 });
    await expectNoFallback(redis, replica, /database 99.*name a database that the server has/);
  });

  test('nor is one that an ACL refuses on a reconnect, and it is used again once allowed', async () => {
    const redis = await restricted();
    const [replica] = await deployment(`${redis.url}/2`, { size: 1 });
    await readUntilHit(replica);
    ask(redis, 'acl', 'setuser', 'weft', '-select');
    ask(redis, 'client', 'kill', 'user', 'weft');
    ask(redis, 'config', 'resetstat');
    await expectNoFallback(redis, replica, /database 2.*Allow SELECT/);
    ask(redis, 'acl', 'setuser', 'weft', '+select');
    await readUntilHit(replica);
    expect(databasesOf(redis)).toEqual(['db2']);
  });
});

suite('the password', () => {
  test.each([
    ['is wrong', ['--requirepass', 'another']],
    ['is quoted back by a server without AUTH', ['--rename-command', 'AUTH', '']],
  ])('reaches no log when it %s', async (_, settings) => {
    const redis = await redisServer(undefined, ...settings);
    const [replica] = await deployment(redis.url.replace('//', `//:${PASSWORD}@`), { size: 1 });
    await replica.read();
    expect(replica.warnings()).toMatchObject([{ reason: expect.stringContaining('password was not accepted') }]);
    expect(JSON.stringify(replica.logs)).not.toContain(PASSWORD);
  });
});
