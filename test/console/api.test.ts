import { createServer } from 'node:http';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';
import { describe, expect, test } from 'vitest';
import { backend, graphqlBackend, listenOn, post, start, textOf } from '../support/harness.js';

const GUEST = { authorization: 'Bearer guest-key-0123456789' };
const ADMIN = { authorization: 'Bearer admin-key-0123456789' };
const auth = {
  apiKeys: [
    { name: 'guest', key: 'guest-key-0123456789' },
    { name: 'admin', key: 'admin-key-0123456789', scopes: ['admin'] },
  ],
  scopes: { 'Query.salary': ['admin'], 'Note.author': ['admin'], Staff: ['admin'] },
};

async function office(config = {}) {
  const notes = await backend(() => ({ id: 'n1', authorId: 'u1' }));
  const people = await graphqlBackend(
    'type Query { person(id: ID!): Person, salary: Int } type Person { name: String }',
    {
      person: { name: 'Ada' },
    },
  );
  const started = await start(
    {
      sources: {
        people: { graphql: `${people.url}/HUSH-path?key=HUSH-query`, headers: { 'x-key': 'HUSH-header' } },
        notes: {
          url: `${notes.url}/HUSH-base`,
          rest: {
            note: { get: '/HUSH-route/{id}?key=HUSH-own', description: 'A note.', sample: './note.json', type: 'Note' },
          },
        },
      },
      links: { 'Note.author': { field: 'person', args: { id: 'authorId' } } },
      ...config,
    },
    { 'note.json': { id: 'n1', authorId: 'u1' }, 'operations/staff.graphql': 'query Staff { person(id: 1) { name } }' },
  );
  const url = await started.serve();
  return {
    ...started,
    url,
    get: (path, headers = {}) => fetch(`${url}/console/api/${path}`, { headers }),
    read: async (path, headers = {}) => (await fetch(`${url}/console/api/${path}`, { headers })).json(),
    run: (name, args = {}, headers = {}) => post(`${url}/console/api/call`, { name, arguments: args }, headers),
  };
}

describe("the console's data", () => {
  test('needs the token that /mcp needs, though the page does not', async () => {
    const { url, get, run } = await office({ auth });
    for (const path of ['overview', 'pulse', 'tool?name=execute']) expect((await get(path)).status).toBe(401);
    expect((await run('Staff')).status).toBe(401);
    const page = await fetch(url);
    expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(await page.text()).not.toMatch(/people|Staff/);
  });

  test('holds only what the caller may use', async () => {
    const { read, get, run } = await office({ auth });
    expect((await run('Staff', {}, ADMIN)).json.ok).toBe(true);
    const seenBy = async (caller) => JSON.stringify([await read('overview', caller), await read('pulse', caller)]);
    for (const name of ['Staff', 'Query.salary', 'Note.author']) {
      expect(await seenBy(ADMIN)).toContain(name);
      expect(await seenBy(GUEST)).not.toContain(name);
    }
    expect((await read('pulse?tool=Staff', GUEST)).series.some(({ calls }) => calls > 0)).toBe(false);
    expect((await get('tool?name=Staff', GUEST)).status).toBe(403);
    expect((await run('Staff', {}, GUEST)).status).toBe(403);
  });

  test("has the model's exact text and the upstream calls, and no address or secret", async () => {
    const { weft, read, run } = await office();
    const args = { query: '{ note(id: "n1") { author { name } } }' };
    const outcome = (await run('execute', args)).json;
    expect(outcome).toMatchObject({ ok: true, text: textOf(await weft.call('execute', args)), upstreamCalls: 2 });
    expect(outcome.timeline).toMatchObject([
      { source: 'notes', method: 'GET', operation: 'Query.note', status: 200 },
      { source: 'people', method: 'POST', status: 200 },
    ]);
    expect(JSON.stringify([outcome, await read('overview'), await read('pulse')])).not.toMatch(/HUSH|127\.0\.0\.1/);
  });

  test("draws Federation's own joins as links", async () => {
    const subgraph = async (sdl) => ({ subgraph: (await graphqlBackend(buildSubgraphSchema(parse(sdl)))).url });
    const users = await subgraph('type Query { me: User } type User @key(fields: "id") { id: ID!, name: String }');
    const karma = await subgraph('extend type User @key(fields: "id") { id: ID! @external, karma: Int }');
    const url = await (await start({ sources: { users, karma } })).serve();
    const { links } = await (await fetch(`${url}/console/api/overview`)).json();
    expect(links).toEqual([{ name: 'User.karma', from: 'users', to: 'karma' }]);
  });

  test('sums the calls of each tool, however they came', async () => {
    const { call, execute, read, logs } = await office({ cache: { ttl: '1m' } });
    await call('Staff');
    await call('Staff');
    await execute('{ nope }');
    const tokens = logs
      .filter(({ msg, tool }) => msg === 'tool call' && tool === 'Staff')
      .map((line) => line.inputTokens + line.outputTokens);
    const pulse = await read('pulse?tool=Staff');
    expect(pulse.tools).toMatchObject({
      Staff: { calls: 2, errors: 0, hits: 1, misses: 1, tokens: tokens[0] + tokens[1] },
      execute: { calls: 1, errors: 1 },
    });
    expect(pulse.series.reduce((sum, { calls }) => sum + calls, 0)).toBe(2);
    expect(pulse.sources.people).toBe('up');
  });

  test('shares the rate limit, the body limit and the origin check', async () => {
    const { run, get } = await office({ auth, limits: { rate: { calls: 1, per: '60m' }, bodySize: 2000 } });
    expect((await run('execute', { query: 'x'.repeat(3000) }, ADMIN)).status).toBe(413);
    expect([(await run('Staff', {}, ADMIN)).status, (await run('Staff', {}, ADMIN)).status]).toEqual([200, 429]);
    expect((await get('pulse', ADMIN)).status).toBe(200);
    expect((await get('overview', { ...ADMIN, origin: 'https://other.example' })).status).toBe(403);
  });

  test('refuses a bad request clearly', async () => {
    const { url, run, get } = await office();
    expect((await run('Nope')).json.errors).toEqual([{ message: 'Unknown tool "Nope".' }]);
    expect((await run('Staff', [] as any)).status).toBe(400);
    expect((await get('call')).status).toBe(405);
    expect((await post(url, {})).json.errors[0].message).toMatch('MCP is at /mcp');
    for (const path of ['..%2fpackage.json', 'main.ts', 'api/constructor'])
      expect((await fetch(`${url}/console/${path}`)).status).toBe(404);
  });
});

describe('the console is served', () => {
  const exposed = { host: '0.0.0.0', allowUnauthenticated: true };
  test.each([
    [{}, 200],
    [{ console: false }, 404],
    [exposed, 404],
    [{ ...exposed, console: true }, 200],
  ])('with server: %j as %i', async (server, status) => {
    const { url, get } = await office({ server });
    expect([(await fetch(url)).status, (await get('overview')).status]).toEqual([status, status]);
  });

  test.each([
    [undefined, 'the host'],
    [true, '<title>weft console</title>'],
  ])('inside another application only when asked (%s)', async (console, expected) => {
    const { weft } = await office({ server: { console } });
    const url = await listenOn(
      createServer((request, response) => weft.handler(request, response, () => response.end('the host'))),
    );
    expect(await (await fetch(url)).text()).toContain(expected);
  });

  test('under a mount point, at its URL with a slash', async () => {
    const { weft } = await office({ server: { console: true } });
    const mount = (request, response) =>
      weft.handler(
        Object.assign(request, { originalUrl: request.url, url: request.url.slice('/weft'.length) || '/' }),
        response,
      );
    const url = await listenOn(createServer(mount));
    expect((await fetch(`${url}/weft`)).url).toBe(`${url}/weft/`);
  });
});
