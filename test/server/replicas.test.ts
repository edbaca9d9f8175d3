import { expect, test } from 'vitest';
import {
  backend,
  eventually,
  folder,
  hasProgram,
  post,
  redisServer,
  resultOf,
  serving,
  toolCall,
} from '../support/harness.js';
import { startIssuer } from '../support/issuer.js';

test.skipIf(!hasProgram('redis-server'))(
  'two processes share the cache, writes, cursors and rates through Redis',
  async () => {
    const [redis, issuer] = [await redisServer(), await startIssuer()];
    let version = 0;
    const numbers = Array.from({ length: 400 }, (_, n) => `item number ${n}`);
    const api = await backend(({ method, path, headers }) =>
      method === 'POST' ? ++version : path === '/all' ? numbers : [headers['x-user'], version],
    );
    const cwd = folder({
      'weft.yaml': {
        sources: {
          api: {
            url: api.url,
            claims: { 'x-user': 'sub' },
            rest: { mine: { get: '/' }, all: { get: '/all' }, bump: { post: '/' } },
          },
        },
        auth: issuer.auth,
        cache: { ttl: '1m', redis: redis.url, timeout: '5s' },
        tools: { mutations: 'all', maxResultTokens: 500 },
        limits: { rate: { calls: 20 } },
      },
    });
    const replicas = await Promise.all([serving(['serve'], { cwd }), serving(['serve'], { cwd })]);
    const send = async (replica, sub, name, args) =>
      post(`${replicas[replica % 2]?.url}/mcp`, toolCall(name, args), await issuer.as({ sub }));
    const call = async (...args: [any, any, any, any]) => resultOf((await send(...args)).json.result);
    const mine = async (replica, sub) => (await call(replica, sub, 'execute', { query: '{ mine }' })).data.mine;

    expect([await mine(0, 'ann'), await mine(1, 'ann'), await mine(1, 'bo')]).toEqual([
      ['ann', 0],
      ['ann', 0],
      ['bo', 0],
    ]);
    expect(api.requests).toHaveLength(2);
    await call(1, 'bo', 'execute', { query: 'mutation { bump }' });
    expect(await mine(0, 'ann')).toEqual(['ann', 1]);

    let part = await call(0, 'ann', 'execute', { query: '{ all }' });
    const gathered = part.data.all;
    expect((await call(1, 'bo', 'more', { cursor: part.truncated[0].cursor })).errors).toHaveLength(1);
    for (let turn = 1; part.truncated; turn++) {
      part = await call(turn, 'ann', 'more', { cursor: part.truncated[0].cursor });
      gathered.push(...part.data);
    }
    expect(gathered).toEqual(numbers);

    const statuses = await Promise.all(
      Array.from({ length: 30 }, async (_, turn) => (await send(turn, 'eve', 'execute', { query: '{ mine }' })).status),
    );
    expect(statuses.filter((status) => status === 200)).toHaveLength(20);
  },
);

test('SIGTERM lets a call in flight finish, takes no new one, and exits 0', async () => {
  const waiting: any[] = [];
  const api = await backend(() => new Promise((resolve) => waiting.push(resolve)));
  const { url, child, exited, waitFor } = await serving(['serve'], {
    cwd: folder({ 'weft.yaml': { sources: { api: { url: api.url, rest: { slow: { get: '/' } } } } } }),
  });
  const call = toolCall('execute', { query: '{ slow }' });
  const answers = Promise.all([
    post(`${url}/mcp`, call),
    post(`${url}/mcp`, { ...call, params: { ...call.params, _meta: { progressToken: 1 } } }),
  ]);
  await eventually(() => waiting.length).toBe(2);
  child.kill('SIGTERM');
  await waitFor(/stopping/);
  await expect(fetch(`${url}/ready`)).rejects.toThrow();
  for (const resolve of waiting) resolve(1);
  expect((await answers).map(({ json }) => resultOf(json.result))).toEqual([
    { data: { slow: 1 } },
    { data: { slow: 1 } },
  ]);
  expect((await exited).code).toBe(0);
});
