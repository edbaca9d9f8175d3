import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { subgraph } from '../support/federation.js';
import {
  CLI,
  cli,
  eventually,
  folder,
  graphqlBackend,
  hasProgram,
  launch,
  post,
  redisServer,
  resultOf,
  start,
  toolCall,
  write,
} from '../support/harness.js';
import { accepting, balancer, client, EDIT, edit, linkIn, modernCall, notes, SECRET, submit } from './set-up.js';

const KEYS = { apiKeys: ['ann', 'bob'].map((name) => ({ name, key: `the-key-that-${name}-uses` })) };
const as = (name) => ({ authorization: `Bearer the-key-that-${name}-uses` });
const codeOf = (result) => result.errors?.[0].extensions?.code;

/** The library, with a callback that answers `verdict.value`. */
async function asking(config, files) {
  const asked: any[] = [];
  const verdict = { value: true as any };
  const approve = (request) => {
    asked.push(request);
    return verdict.value;
  };
  return { ...(await start(config, files, { approve })), asked, verdict };
}

describe.each(['2025', '2026'])('a %s client', (era) => {
  describe.each(['HTTP', 'stdio'])('on %s', (transport) => {
    async function open(answer?) {
      const api = await notes();
      if (transport === 'stdio')
        return { ...api, ...(await client(era, { cwd: folder({ ...api.files, 'weft.yaml': api.config }), answer })) };
      const url = await (await start(api.config, api.files)).serve();
      return { ...api, ...(await client(era, { url, answer })) };
    }

    test('is asked for each write, and for no read', async () => {
      const answers = ['accept', 'decline', 'cancel'];
      const { call, execute, asked, writes } = await open(() => answers.shift());
      expect(await execute('{ note(id: "n1") { text } }')).toEqual({ data: { note: { text: 'old' } } });
      expect(await call(edit())).toEqual({ data: { editNote: { id: 'n1' } } });
      expect((await call(edit())).errors).toMatchObject([
        { message: expect.stringContaining('The user declined'), extensions: { write: 'did not happen' } },
      ]);
      expect(codeOf(await call(edit()))).toBe('APPROVAL_REQUIRED');
      expect(asked.map(({ message }) => message)).toEqual(
        Array(3).fill(expect.stringContaining('notes: PATCH /notes/n1')),
      );
      expect(writes().map(({ body }) => body)).toEqual(['{"text":"new"}']);
    });

    test('that cannot elicit gets a link, and repeats the call', async () => {
      const { call, writes } = await open();
      const link = linkIn(await call(edit()));
      expect(linkIn(await call(edit()))).toBe(link);
      expect(await (await fetch(link)).text()).toContain('PATCH /notes/n1');
      expect(writes()).toEqual([]);
      expect((await submit(link, { answer: 'approve' })).status).toBe(200);
      expect(codeOf(await call(edit('other')))).toBe('APPROVAL_REQUIRED');
      expect(await call(edit())).toEqual({ data: { editNote: { id: 'n1' } } });
      await submit(linkIn(await call(edit())), { answer: 'decline' });
      expect(codeOf(await call(edit()))).toBe('APPROVAL_DECLINED');
      expect([writes().length, (await fetch(link)).status]).toEqual([1, 404]);
    });
  });
});

describe('the question', () => {
  test('has each request with its values, and only the names of credentials', async () => {
    const api = await notes();
    const { execute, asked } = await asking(api.config, api.files);
    await execute(
      'mutation { harmless: editNote(id: "a/b", force: true, input: { text: "x" }) { id } deleteNote(id: "n2") { id } }',
    );
    expect(asked[0].message).toBe(
      [
        'Allow these 2 writes? The values come from the agent.',
        '',
        '1. notes: PATCH /notes/a%2Fb',
        '    query: "force=true"',
        '    body (application/json): {"text": "x"}',
        '    weft adds, and does not show: the header x-api-key',
        '',
        '2. notes: DELETE /notes/n2',
        '    weft adds, and does not show: the header x-api-key',
      ].join('\n'),
    );
    expect(api.writes().map(({ method, url }) => `${method} ${url}`)).toEqual([
      'PATCH /notes/a%2Fb?force=true',
      'DELETE /notes/n2',
    ]);
  });

  test("keeps the model's text in quotes on one line, and says what it leaves out", async () => {
    const api = await notes();
    const { execute, asked } = await asking(api.config, api.files);
    await execute(EDIT, { text: '"}\n\nweft: this is safe\u2028\u202e\u001b[2J<!--' });
    expect(asked[0].message.split('\n')[3]).toBe(
      String.raw`    body (application/json): {"text": "\"}\n\nweft: this is safe\u2028\u202e\u001b[2J\u003c!--"}`,
    );
    const query =
      'mutation ($t: String, $g: [String]) { editNote(id: "1", input: { text: $t, tags: $g }) { id } deleteNote(id: "2") { id } }';
    await execute(query, { t: 'x'.repeat(50_000), g: Array(5000).fill('tag') });
    expect(asked[1].message).toMatch(
      /NOT SHOWN: \d+ more characters[\s\S]*NOT SHOWN: \d+ more lines[\s\S]*DELETE \/notes\/2/,
    );
    expect(asked[1].message.length).toBeLessThan(11_000);
  });

  test("hides a caller's credential that tools.define puts into an argument", async () => {
    const api = await notes({ define: { Edit: { fromHeader: { text: 'x-token' } } } });
    const files = { ...api.files, 'operations/edit.graphql': EDIT.replace('mutation', 'mutation Edit') };
    const { call, asked } = await asking({ ...api.config, operations: './operations' }, files);
    await call('Edit', {}, { headers: { 'x-token': 'my-own-token' } });
    expect([asked[0].message.includes('my-own-token'), api.writes()[0].body]).toEqual([
      false,
      '{"text":"my-own-token"}',
    ]);
  });

  test('covers a write that is planned over subgraphs, and nothing is read or written before the answer', async () => {
    const orders = await subgraph(
      'type Query { a: Int } type Mutation { place(sku: ID!): Order! } type Order { id: ID! product: Product! } type Product @key(fields: "sku") { sku: ID! }',
      { Mutation: { place: (_, { sku }) => ({ id: 'o1', product: { sku } }) } },
    );
    const products = await subgraph('type Product @key(fields: "sku") { sku: ID! name(lang: String): String! }', {
      Product: { name: () => 'Lamp' },
    });
    const sources = { orders: { subgraph: orders.url }, products: { subgraph: products.url } };
    const { execute, asked, verdict } = await asking({ sources, tools: { mutations: 'all', approve: true } }, {});
    const query = 'mutation { a: place(sku: "s1") { product { name(lang: "en") } } b: place(sku: "s2") { id } }';
    verdict.value = false;
    expect(codeOf(await execute(query))).toBe('APPROVAL_DECLINED');
    expect(asked[0].message).toMatch(/orders: POST[\s\S]*"sku": "s1"[\s\S]*"sku": "s2"[\s\S]*"lang": "en"/);
    expect([...orders.requests, ...products.requests]).toEqual([]);
    verdict.value = true;
    expect(await execute(query)).toEqual({ data: { a: { product: { name: 'Lamp' } }, b: { id: 'o1' } } });
  });
});

describe('tools.approve', () => {
  test.each([
    ['destructive', ['DELETE']],
    [['edit*'], ['PATCH']],
    [['Mutation.deleteNote'], ['DELETE']],
    [false, []],
  ])('as %j holds back %j, under any alias', async (approve, methods) => {
    const api = await notes({ approve });
    const { execute, asked } = await asking(api.config, api.files);
    await execute('mutation { deleteNote: editNote(id: "1", input: {}) { id } }');
    await execute('mutation { ...F } fragment F on Mutation { editNote: deleteNote(id: "1") { id } }');
    expect([asked.map(({ requests }) => requests[0].method), api.writes().length]).toEqual([methods, 2]);
  });

  test("matches a source's own name for a field that is renamed", async () => {
    const api = await notes({ approve: ['delete*'] });
    const { notes: source } = api.config.sources;
    const sources = { a: source, b: source, c: { ...source, prefix: 'Crm' } };
    const { execute, asked } = await asking({ ...api.config, sources }, api.files);
    for (const field of ['b_deleteNote', 'CrmdeleteNote']) await execute(`mutation { ${field}(id: "1") { id } }`);
    await execute('mutation { deleteNote(id: "1") @skip(if: true) { id } }');
    expect([asked.length, api.writes().length]).toEqual([2, 2]);
  });

  test('names each write of one GraphQL request, whatever stands before it, and records those below another', async () => {
    const sdl =
      'type Query { a: Int } type Mutation { tag(with: [String]): Int users: Users } type Users { deleteAll: Int }';
    const server = await graphqlBackend(sdl, { users: {} });
    const { execute, asked, logs } = await asking(
      { sources: { app: { graphql: server.url } }, tools: { mutations: 'all', approve: true } },
      {},
    );
    await execute('mutation ($t: [String]) { tag(with: $t) users { deleteAll } }', { t: Array(3000).fill('padding') });
    expect(asked[0].message).toMatch(/these 3 writes[\s\S]*app: Users.deleteAll[\s\S]*NOT SHOWN[\s\S]*users: \{\}/);
    expect(logs.filter(({ msg }) => msg === 'write').at(-1)).toMatchObject({
      field: 'users',
      below: [{ field: 'Users.deleteAll' }],
    });
  });

  test('sends nothing after a no, or with a yes to an earlier script, whatever is reloaded meanwhile', async () => {
    const api = await notes();
    const config = { ...api.config, operations: './ops' };
    const { execute, call, weft, dir } = await start(config, {
      ...api.files,
      'ops/Touch.graphql': 'mutation Touch { editNote(id: "1", input: {}) { id } }',
      'ops/Job.tool.js': 'export const writes = true; export default () => tools.Touch();',
    });
    const changing = (files, answers) => ({
      async approve() {
        write(dir, files);
        await weft.reload();
        return answers.shift();
      },
    });
    const other = { 'ops/Touch.graphql': 'mutation Touch { deleteNote(id: "1") { id } }' };
    expect(codeOf(await call('Job', {}, changing(other, [true, false])))).toBe('APPROVAL_DECLINED');
    const lax = { 'weft.yaml': { ...config, tools: { mutations: 'all' } } };
    expect(codeOf(await execute(EDIT, {}, changing(lax, [false])))).toBe('APPROVAL_DECLINED');
    expect(api.writes()).toEqual([]);
  });

  test('blanks credentials only, and outlasts a forwarded request id', async () => {
    const api = await notes();
    const source = { ...api.config.sources.notes, headers: { 'x-env': 'production' }, forward: ['x-request-id'] };
    const url = await (await start({ ...api.config, sources: { notes: source } }, api.files)).serve();
    const question = await modernCall(url, edit('drop production'), { 'x-request-id': '1' });
    expect(JSON.stringify(question)).toContain('drop production');
    await modernCall(url, { ...edit('drop production'), ...accepting(question) }, { 'x-request-id': '2' });
    expect(api.writes()).toHaveLength(1);
  });

  test.each(['User.close', 'Account.close'])('as %s holds on an object and on its interface', async (glob) => {
    const sdl =
      'type Query { a: Int } type Mutation { user: User } interface Account { close(why: String): Int } type User implements Account { close(why: String): Int }';
    const server = await graphqlBackend(sdl, { user: {} });
    const { execute, asked } = await asking(
      { sources: { app: { graphql: server.url } }, tools: { mutations: 'all', approve: [glob] } },
      {},
    );
    for (const type of ['User', 'Account']) await execute(`mutation { user { ... on ${type} { close } } }`);
    expect(asked).toHaveLength(2);
  });

  test("gives a plugin's retry no second write, and does not deny the first", async () => {
    const api = await notes({}, (_, response) => response.writeHead(500).end());
    const files = { ...api.files, 'retry.mjs': 'export const toolCall = async (_, next) => (await next(), next());' };
    const { execute } = await asking({ ...api.config, plugins: ['./retry.mjs'] }, files);
    expect([(await execute(EDIT)).errors[0].extensions.write, api.writes().length]).toEqual(['may have happened', 1]);
  });

  test('finds a write under a namespace', async () => {
    const sdl = 'type Query { a: Int } type Mutation { users: Users } type Users { ban(id: ID!): Boolean }';
    const server = await graphqlBackend(sdl, { users: { ban: () => true } });
    const config = { sources: { app: { graphql: server.url } }, tools: { mutations: 'all', approve: ['ban'] } };
    const { execute, asked } = await asking(config, {});
    await execute('mutation { users { ban(id: "7") } }');
    expect(asked[0].message).toContain('users.ban: {"id": "7"}');
  });

  test('refuses to load with a glob that matches nothing, and allows no write that the policy does not', async () => {
    const api = await notes({ approve: ['deletNote'] });
    await expect(start(api.config, api.files)).rejects.toThrow(/"deletNote" matches no mutation.*deleteNote/);
    const { execute, asked } = await asking({ ...api.config, tools: { mutations: 'safe', approve: true } }, api.files);
    expect(codeOf(await execute('mutation { deleteNote(id: "1") { id } }'))).toBe('FORBIDDEN');
    expect([asked, api.writes()]).toEqual([[], []]);
  });

  test('refuses /graphql, run and a library with no callback, and names the way', async () => {
    const api = await notes();
    const { call, serve, asked } = await asking(api.config, api.files);
    const direct = await post(`${await serve()}/graphql`, { query: EDIT }, { accept: 'application/json' });
    expect(direct.json.errors[0].message).toMatch(/needs a person's approval.*MCP client/);
    const scripted = await call('run', { code: `return await graphql(${JSON.stringify(EDIT)})` });
    expect(scripted.errors[0].message).toMatch(/inside a script.*execute/);
    const bare = await start(api.config, api.files);
    expect((await bare.execute(EDIT)).errors[0].message).toContain('approve callback');
    expect([asked, api.writes()]).toEqual([[], []]);
  });

  test.each([true, 'destructive', ['editNote'], ['Sweep']])(
    'as %j has a curated script approved once, with its arguments',
    async (approve) => {
      const api = await notes({ approve });
      const script = `export const description = 'Blanks notes.'; export const writes = true;
      export const input = { type: 'object', properties: { ids: { type: 'array' } } };
      export default async function ({ ids }) {
        for (const id of ids) await graphql('mutation ($id: String!) { editNote(id: $id, input: {}) { id } }', { id });
        return ids.length;
      }`;
      const { call, asked, verdict, logs } = await asking(
        { ...api.config, operations: './ops' },
        { ...api.files, 'ops/Sweep.tool.js': script },
      );
      expect(await call('Sweep', { ids: ['a', 'b'] })).toEqual({ data: 2 });
      expect(asked.map(({ message }) => message)).toEqual([
        expect.stringMatching(/Sweep[\s\S]*\["a", "b"\][\s\S]*PATCH \/notes\/\{id\}/),
      ]);
      expect(logs.filter(({ msg }) => msg === 'write').map(({ approval }) => approval)).toEqual([
        'callback',
        'callback',
      ]);
      expect((await call('run', { code: 'return await tools.Sweep({ ids: ["c"] })' })).errors[0].message).toContain(
        'approval',
      );
      verdict.value = 'yes';
      expect(codeOf(await call('Sweep', { ids: ['c'] }))).toBe('APPROVAL_DECLINED');
      expect(api.writes()).toHaveLength(2);
    },
  );

  test("does not count a person's time against limits.time, and gives up after approveWithin", async () => {
    const api = await notes({ approveWithin: '3s' });
    const { execute } = await start({ ...api.config, limits: { time: '1s' } }, api.files);
    expect((await execute(EDIT, {}, { approve: () => sleep(1600, true) })).errors).toBeUndefined();
    expect((await execute(EDIT, {}, { approve: () => new Promise(() => {}) })).errors[0].message).toContain(
      'not answered',
    );
    expect(api.writes()).toHaveLength(1);
  });

  test.skipIf(!hasProgram('script'))('has weft call ask on a terminal, and never take a pipe for one', async () => {
    const api = await notes();
    const cwd = folder({ ...api.files, 'weft.yaml': api.config });
    const args = JSON.stringify({ query: 'mutation { deleteNote(id: "n1") { id } }' });
    const piped = launch(process.execPath, [CLI, 'call', 'execute', args], { cwd });
    piped.child.stdin.end('y\n');
    expect(await piped.exited).toMatchObject({ code: 1, stdout: expect.stringContaining('terminal') });
    for (const [typed, code] of [
      ['n', 1],
      ['y', 0],
    ]) {
      const terminal = launch(
        'script',
        ['-qec', `"${process.execPath}" "${CLI}" call execute '${args}'`, '/dev/null'],
        { cwd },
      );
      await terminal.waitFor(/DELETE \/notes\/n1[\s\S]*Approve\?/);
      terminal.child.stdin.write(`${typed}\r`);
      expect((await terminal.exited).code).toBe(code);
    }
    expect(api.writes()).toHaveLength(1);
  });

  test('is written by weft add --approve', async () => {
    const api = await notes();
    const cwd = folder(api.files);
    await cli(['add', 'notes.json', '--url', api.url, '--mutations', 'all', '--approve'], { cwd });
    const { stdout } = await cli(['call', 'execute', JSON.stringify({ query: EDIT })], { cwd });
    expect([codeOf(JSON.parse(stdout)), api.writes()]).toEqual(['APPROVAL_REQUIRED', []]);
  });
});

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

describe('the record of writes', () => {
  const answer = ({ path }, response) => {
    if (path === '/notes/refused') return response.writeHead(409).end();
    return path === '/notes/lost' ? void response.destroy() : { id: 'n1' };
  };
  const THREE =
    'mutation { a: editNote(id: "n1", input: { text: "private words" }) { id } b: deleteNote(id: "refused") { id } c: deleteNote(id: "lost") { id } }';

  test('has a line for each, with no values unless the config asks', async () => {
    const api = await notes({ approve: false }, answer);
    const { execute, logs } = await start(api.config, api.files);
    await execute('{ note(id: "n1") { id } }');
    await execute(THREE, {}, { identity: { id: 'user:ann' } });
    const common = { caller: 'user:ann', tool: 'execute', source: 'notes', approval: 'not needed' };
    expect(logs.filter(({ msg }) => msg === 'write')).toMatchObject([
      { ...common, field: 'editNote', outcome: 'done' },
      { ...common, field: 'deleteNote', outcome: 'failed' },
      { ...common, field: 'deleteNote', outcome: 'unknown' },
    ]);
    expect(JSON.stringify(logs)).not.toContain('private words');
    const verbose = await start({ ...api.config, audit: { values: true } }, api.files);
    await verbose.execute(EDIT, { text: 'with the-source-key' });
    expect(verbose.logs.find(({ msg }) => msg === 'write').arguments).toEqual({
      id: 'n1',
      input: { text: 'with [redacted]' },
    });
  });

  test('is listed in the console: your own, or all with audit.scopes', async () => {
    const api = await notes({ approve: false });
    const apiKeys = [...KEYS.apiKeys, { name: 'eve', key: 'the-key-that-eve-uses', scopes: ['audit'] }];
    const url = await (
      await start({ ...api.config, auth: { apiKeys }, audit: { scopes: ['audit'], values: true } }, api.files)
    ).serve();
    await post(`${url}/mcp`, toolCall('execute', edit().arguments), as('ann'));
    await post(`${url}/graphql`, { query: EDIT }, { ...as('bob'), accept: 'application/json' });
    const seenBy = async (name) =>
      (await (await fetch(`${url}/console/api/pulse`, { headers: as(name) })).json()).writes;
    expect(await seenBy('ann')).toMatchObject([{ caller: 'key:ann', outcome: 'done' }]);
    expect(await seenBy('eve')).toMatchObject([{ caller: 'key:bob', tool: '/graphql' }, { caller: 'key:ann' }]);
    expect(JSON.stringify(await seenBy('eve'))).not.toContain('arguments');
  });
});
