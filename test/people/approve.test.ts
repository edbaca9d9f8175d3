import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { subgraph } from '../support/federation.js';
import { CLI, cli, folder, graphqlBackend, hasProgram, launch, post, start, write } from '../support/harness.js';
import { accepting, client, codeOf, EDIT, edit, linkIn, modernCall, notes, submit } from './set-up.js';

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
