import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { eventually, hasProgram, post, redisServer, resultOf, start, toolCall, write } from '../support/harness.js';
import {
  accepting,
  as,
  balancer,
  client,
  codeOf,
  EDIT,
  edit,
  KEYS,
  linkIn,
  modernCall,
  notes,
  SECRET,
  submit,
} from './set-up.js';

describe('an approval', () => {
  test('is bound to the caller, the variables and the graph, and is no argument', async () => {
    const api = await notes();
    const config = { ...api.config, auth: KEYS };
    const { serve, dir, weft } = await start(config, api.files);
    const url = await serve();
    const answer = accepting(await modernCall(url, edit(), as('ann')));
    const tries = [
      await modernCall(url, { ...edit('other'), ...answer }, as('ann')),
      await modernCall(url, { ...edit(), ...answer }, as('bob')),
      await modernCall(url, { ...edit(), ...answer, requestState: 'made-up' }, as('ann')),
      await modernCall(
        url,
        { name: 'execute', arguments: { query: EDIT, variables: { text: 'new', ...answer } } },
        as('ann'),
      ),
    ];
    write(dir, { 'weft.yaml': { ...config, sources: { notes: { ...config.sources.notes, url: `${api.url}/v2` } } } });
    await weft.reload();
    tries.push(await modernCall(url, { ...edit(), ...answer }, as('ann')));
    expect(tries.map(({ resultType }) => resultType)).toEqual(Array(5).fill('input_required'));
    expect(api.writes()).toEqual([]);
  });

  test("expires, and a page's id is no client's answer", async () => {
    const api = await notes({ approveWithin: '300ms' });
    const url = await (await start(api.config, api.files)).serve();
    const answer = accepting(await modernCall(url, edit()));
    await sleep(400);
    const link = linkIn(resultOf((await post(`${url}/mcp`, toolCall('execute', edit().arguments))).json.result));
    for (const requestState of [`v1.${link.split('/').at(-1)}.0`, answer.requestState])
      expect((await modernCall(url, { ...edit(), ...answer, requestState })).resultType).toBe('input_required');
    expect(api.writes()).toEqual([]);
  });

  test("on a page needs the caller's own sign-in, and the page's own form", async () => {
    const api = await notes();
    const url = await (await start({ ...api.config, auth: KEYS, server: { cors: ['*'] } }, api.files)).serve();
    const { call } = await client('2025', { url, headers: as('ann') });
    const link = linkIn(await call(edit('<script>alert(1)</script>')));
    expect((await fetch(link, { headers: as('ann'), redirect: 'manual' })).headers.get('location')).toContain('/login');
    const signIn = async (name) => ({
      cookie: (await submit(`${url}/login`, { key: `the-key-that-${name}-uses` })).headers
        .getSetCookie()[0]
        .split(';')[0],
    });
    const [ann, bob] = [await signIn('ann'), await signIn('bob')];
    const foreign = await fetch(link, { headers: bob });
    expect([foreign.status, (await foreign.text()).includes('PATCH')]).toEqual([403, false]);

    const page = await fetch(link, { headers: { ...ann, origin: 'https://other.test' } });
    expect(page.headers.get('content-security-policy')).toContain("frame-ancestors 'none'");
    expect([page.headers.get('access-control-allow-origin'), (await page.text()).includes('<script')]).toEqual([
      null,
      false,
    ]);
    const forged = await fetch(link, { method: 'POST', headers: ann, body: 'answer=approve' });
    const crossSite = await submit(link, { answer: 'approve' }, { ...ann, origin: 'https://other.test' });
    expect([forged.status, crossSite.status]).toEqual([403, 403]);
    expect((await submit(link, { answer: 'approve' }, ann)).status).toBe(200);
    expect((await call(edit('<script>alert(1)</script>'))).errors).toBeUndefined();
  });
});

describe.skipIf(!hasProgram('redis-server'))('two replicas', () => {
  async function replicas(tools = {}, answer?) {
    const api = await notes(tools, answer);
    const redis = await redisServer();
    const config = { ...api.config, secret: SECRET, cache: { redis: redis.url, timeout: '5s' } };
    const urls = [await (await start(config, api.files)).serve(), await (await start(config, api.files)).serve()];
    return { ...api, redis, urls };
  }

  test('spend an approval once, however many try it together', async () => {
    const { urls, writes } = await replicas();
    const answer = accepting(await modernCall(urls[0], edit()));
    const tries = await Promise.all(
      [...Array(12).keys()].map((n) => modernCall(urls[n % 2], { ...edit(), ...answer })),
    );
    expect([tries.filter(({ resultType }) => resultType === 'complete').length, writes().length]).toEqual([1, 1]);
  });

  test('refuse the write when Redis is gone', async () => {
    const { urls, writes, redis } = await replicas();
    const answer = accepting(await modernCall(urls[0], edit()));
    redis.child.kill('SIGKILL');
    await redis.exited;
    for (const url of urls)
      expect(codeOf(resultOf(await modernCall(url, { ...edit(), ...answer })))).toBe('UNAVAILABLE');
    expect(writes()).toEqual([]);
  });

  test("get a 2025 client's reply to the one that asked", async () => {
    const { urls, writes } = await replicas();
    const { call } = await client('2025', { url: await balancer(urls), answer: () => 'accept' });
    for (const text of ['a', 'b', 'c']) expect((await call(edit(text))).errors).toBeUndefined();
    expect(writes()).toHaveLength(3);
  });

  test('stop a call that its own session cancels on the other, and no other call', async () => {
    const held: any[] = [];
    const { urls, writes } = await replicas({ approve: false }, (_, response) => void held.push(response));
    const initialize = {
      jsonrpc: '2.0',
      id: 0,
      method: 'initialize',
      params: { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 't', version: '1' } },
    };
    const open = async () => ({
      'mcp-session-id': (await post(`${urls[0]}/mcp`, initialize)).headers.get('mcp-session-id'),
    });
    const [own, other] = [await open(), await open()];
    const query =
      'mutation { a: deleteNote(id: "1") { id } b: deleteNote(id: "2") { id } c: deleteNote(id: "3") { id } }';
    const running = post(`${urls[0]}/mcp`, toolCall('execute', { query }), own);
    const cancel = (session) =>
      post(`${urls[1]}/mcp`, { jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } }, session);
    await eventually(() => held).toHaveLength(1);
    await cancel(other);
    await sleep(300);
    held[0].setHeader('content-type', 'application/json').end('{"id":"1"}');
    await eventually(() => held).toHaveLength(2);
    expect((await cancel(own)).status).toBe(202);
    await running;
    expect(writes().map(({ path }) => path)).toEqual(['/notes/1', '/notes/2']);
  });
});
