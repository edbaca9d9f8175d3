import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import {
  backend,
  CLI,
  cli,
  folder,
  hasProgram,
  launch,
  post,
  redisServer,
  resultOf,
  start,
  toolCall,
} from '../support/harness.js';
import { mcpBackend, textResult, tool } from '../support/mcp-server.js';
import { signInAt, startProvider } from './provider.js';
import { linkIn, NOTES, SECRET, submit } from './set-up.js';

const READ = '{ note(id: "n1") { text } }';
const execute = async (query, options) =>
  JSON.parse((await cli(['call', 'execute', JSON.stringify({ query })], options)).stdout);

function ownDataDir() {
  const dir = folder();
  vi.stubEnv('WEFT_DATA_DIR', dir);
  return dir;
}

async function keyed(personal: object = { header: 'x-key: {key}' }) {
  const api = await backend(({ headers, query }, response) => {
    const key = headers['x-key'] ?? query.get('key');
    return key.startsWith('good') ? { text: `for ${key.slice(5)}` } : response.writeHead(401).end(`${key} is wrong`);
  });
  return {
    api,
    files: { 'notes.json': NOTES },
    sources: { notes: { openapi: './notes.json', url: api.url, personal } },
  };
}

/** weft on loopback with no auth, where the caller is the machine's user. */
async function local(config, files) {
  const started = await start(config, files);
  const url = await started.serve();
  const read = async (headers = {}) =>
    resultOf((await post(`${url}/mcp`, toolCall('execute', { query: READ }), headers)).json.result);
  return { ...started, url, read };
}

describe('on your own machine', () => {
  test('a key is piped to weft login, kept in a private file outside the cache, and removed by weft logout', async () => {
    const { files, sources } = await keyed({ query: 'key' });
    const data = ownDataDir();
    const options = { cwd: folder({ ...files, 'weft.yaml': { sources } }) };
    expect((await execute(READ, options)).errors[0].message).toContain('weft login notes');
    const login = launch(process.execPath, [CLI, 'login', 'notes'], options);
    login.child.stdin.end('good-a&b\n');
    expect(await login.exited).toMatchObject({ code: 0, stdout: 'notes is connected.\n' });
    expect(await execute(READ, options)).toEqual({ data: { note: { text: 'for a&b' } } });

    const kept = readdirSync(data, { recursive: true, encoding: 'utf8' }).map((name) => join(data, name));
    expect(kept.map((path) => statSync(path).mode & 0o77)).toEqual([0, 0, 0, 0]);
    for (const file of kept.filter((path) => statSync(path).isFile()))
      expect(readFileSync(file, 'utf8')).not.toContain('good-');
    expect((await cli(['login', 'note'], options)).stderr).toContain('Did you mean');
    expect((await cli(['logout'], options)).stdout).toBe('notes is disconnected.\n');
    expect((await cli(['login'], options)).stdout).toContain('not connected');
  });

  test('an MCP server is discovered, weft registers there, and the list is read with that account', async () => {
    const getResourceServerInfo = (_, audience) => ({ scope: 'tools', audience, accessTokenFormat: 'opaque' });
    const provider = await startProvider('mcp', {
      features: { registration: { enabled: true }, resourceIndicators: { enabled: true, getResourceServerInfo } },
    });
    const whoami = async (_, { headers }) => textResult(await provider.ownerOf(headers.authorization));
    const server = await mcpBackend('2025', [tool('whoami')], whoami, async (_, request, response) => {
      const metadata = { resource: server.url, authorization_servers: [provider.url], scopes_supported: ['tools'] };
      if (request.url === '/about') return response.end(JSON.stringify(metadata));
      const challenge = `Bearer resource_metadata="${new URL('/about', server.url)}"`;
      return (
        !(await provider.ownerOf(request.headers.authorization)) &&
        response.writeHead(401, { 'www-authenticate': challenge }).end()
      );
    });
    ownDataDir();
    const options = {
      cwd: folder({
        'weft.yaml': { sources: { tracker: { mcp: server.url, oauth: { grant: 'authorization_code' } } } },
      }),
    };
    expect((await cli(['check'], options)).stdout).toContain('weft login tracker');

    const login = launch(process.execPath, [CLI, 'login', 'tracker'], options);
    const [url] = await login.waitFor(/http:\S+(?=\n)/);
    const back = new URL(url).searchParams.get('redirect_uri');
    expect((await fetch(`${back}?code=stolen&state=guessed`)).status).toBe(400);
    expect(await (await signInAt(url, 'ann')).text()).toContain('tracker is connected');
    expect((await login.exited).code).toBe(0);
    expect(await execute('{ whoami }', options)).toEqual({ data: { whoami: { id: 'ann', audience: server.url } } });
    await cli(['logout', 'tracker'], options);
    expect(await provider.ownerOf(provider.issued[0])).toBeFalsy();
  });

  test.each([
    [{ resource: 'http://127.0.0.1:9/other' }, 'another resource'],
    [{ code_challenge_methods_supported: ['plain'] }, 'S256'],
    [{ issuer: 'http://127.0.0.1:9' }, 'no authorization server'],
    [{}, 'set oauth.clientId'],
  ])('discovery stops at %j', async (flaw, reason) => {
    const server = await backend(() => ({
      resource: `${server.url}/mcp`,
      authorization_servers: [server.url],
      issuer: server.url,
      authorization_endpoint: `${server.url}/auth`,
      token_endpoint: `${server.url}/token`,
      code_challenge_methods_supported: ['S256'],
      ...flaw,
    }));
    const cwd = folder({
      'weft.yaml': { sources: { tracker: { mcp: `${server.url}/mcp`, oauth: { grant: 'authorization_code' } } } },
    });
    expect(await cli(['login', 'tracker'], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(reason),
    });
  });

  test("a request through a proxy is not the machine's user, and a refused key leads to a new link", async () => {
    const { files, sources } = await keyed();
    ownDataDir();
    const { read } = await local({ sources }, files);
    await submit(linkIn(await read()), { key: 'bad-and-private' });
    const refused = await read();
    expect(refused.errors[0].message).toMatch(/401.*\[redacted\] is wrong.*\/connect\/notes\//);
    await submit(linkIn(refused), { key: 'good-me' });
    expect((await read()).data).toEqual({ note: { text: 'for me' } });
    expect(await read({ 'x-forwarded-for': '203.0.113.9' })).toMatchObject({
      data: { note: null },
      errors: [{ message: expect.stringContaining('cannot tell its callers apart') }],
    });
  });
});

test('a key that the backend repeats is hidden, and is not used for a request that a host passes on', async () => {
  const api = await backend(({ url }) => ({ text: `see ${url}` }));
  ownDataDir();
  const sources = { notes: { openapi: './notes.json', url: api.url, personal: { query: 'key' } } };
  const { read, execute: direct } = await local({ sources }, { 'notes.json': NOTES });
  await submit(linkIn(await read()), { key: 'my own/key' });
  expect((await direct(READ)).data).toEqual({ note: { text: 'see /notes/n1?key=[redacted]' } });
  expect((await direct(READ, {}, { headers: { host: 'localhost' } })).data).toEqual({ note: null });
});

test('a missing account under a write that was made does not ask for the write again', async () => {
  const { files, sources } = await keyed();
  ownDataDir();
  const shared = { openapi: './notes.json', url: (await backend(() => ({ id: 'n1' }))).url, prefix: 'Team' };
  const links = { 'TeamDeleteNoteResult.mine': { field: 'note', args: { id: 'id' } } };
  const weft = await start({ sources: { ...sources, shared }, links, tools: { mutations: 'all' } }, files);
  const { errors } = await weft.execute('mutation { TeamdeleteNote(id: "n1") { mine { text } } }');
  expect(errors).toMatchObject([{ message: expect.stringMatching(/weft login notes.*Repeat a write only if/) }]);
});

test("another config's secret leaves this one's accounts alone", async () => {
  const [own, other] = [await keyed(), await keyed()];
  ownDataDir();
  const { read } = await local({ sources: own.sources, cache: { ttl: 0 } }, own.files);
  await submit(linkIn(await read()), { key: 'good-me' });
  await start({ sources: other.sources, secret: [SECRET, `${SECRET} before`] }, other.files);
  expect((await read()).errors).toBeUndefined();
});

test('an MCP program runs once for each person, with their key, and what it prints is not logged', async () => {
  const program = `if (process.env.TOKEN === 'wrong') process.exit(1);
  require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
    const { id, method } = JSON.parse(line);
    const tools = [{ name: 'me', inputSchema: { type: 'object' }, annotations: { readOnlyHint: true } }];
    const content = [{ type: 'text', text: process.env.TOKEN?.slice(0, 3) + ' ' + process.pid }];
    if (method === 'tools/call') console.error('private words');
    if (id) console.log(JSON.stringify({ jsonrpc: '2.0', id, result: { protocolVersion: '2025-11-25', tools, content } }));
  });`;
  ownDataDir();
  const apiKeys = ['ann', 'bob'].map((name) => ({ name, key: `the-key-that-${name}-uses` }));
  const sources = {
    own: {
      mcp: { command: process.execPath, args: ['./server.cjs'] },
      personal: { env: 'TOKEN' },
      breaker: { failures: 1 },
    },
  };
  const { serve, logs } = await start({ sources, auth: { apiKeys }, cache: { ttl: 0 } }, { 'server.cjs': program });
  const url = await serve();
  const ask = async ({ key }) =>
    resultOf((await post(`${url}/mcp`, toolCall('execute', { query: '{ me }' }), { 'x-api-key': key })).json.result);
  const links: string[] = [];
  for (const person of apiKeys) {
    const cookie = (await submit(`${url}/login`, { key: person.key })).headers.getSetCookie()[0].split(';')[0];
    links.push(linkIn(await ask(person)));
    await submit(links.at(-1), { key: `${person.name}-token` }, { cookie });
  }
  const [ann, bob, again] = [await ask(apiKeys[0]), await ask(apiKeys[1]), await ask(apiKeys[0])].map(({ data }) =>
    data.me.split(' '),
  );
  expect([ann[0], bob[0], again]).toEqual(['ann', 'bob', ann]);
  expect(ann[1]).not.toBe(bob[1]);
  expect(JSON.stringify(logs)).not.toContain('private words');

  const cookie = (await submit(`${url}/login`, { key: apiKeys[1].key })).headers.getSetCookie()[0].split(';')[0];
  await submit(links[1], { key: 'wrong' }, { cookie });
  for (let tries = 0; tries < 2; tries++) expect(linkIn(await ask(apiKeys[1]))).toBe(links[1]);
  expect((await ask(apiKeys[0])).errors).toBeUndefined();
});

describe.each(['files', ...(hasProgram('redis-server') ? ['Redis'] : [])])('accounts in %s', (place) => {
  test('survive a restart and a new secret, and a wrong secret destroys nothing', async () => {
    const { files, sources } = await keyed();
    ownDataDir();
    const cache = { ttl: 0, ...(place === 'Redis' && { redis: (await redisServer()).url, timeout: '5s' }) };
    const restart = (secret) => local({ sources, cache, secret }, files);
    await submit(linkIn(await (await restart(SECRET)).read()), { key: 'good-me' });
    const next = 'the secret that follows it';
    const notes = [];
    for (const secret of [SECRET, next, [next, SECRET], next, SECRET])
      notes.push((await (await restart(secret)).read()).data.note);
    expect(notes.map(Boolean)).toEqual([true, false, true, true, false]);
  });
});

test.each([
  [{ personal: { header: 'x-key' } }, 'with {key} in the value'],
  [{ personal: { env: 'KEY' } }, 'is for an MCP program'],
  [{ oauth: { grant: 'authorization_code', clientId: 'a' } }, 'authorizeUrl'],
])('the source %j is refused', async (keys, reason) => {
  await expect(start({ sources: { notes: { openapi: './notes.json', ...keys } } })).rejects.toThrow(reason);
});

test.skipIf(!hasProgram('redis-server'))(
  'accounts in Redis need a secret, and are not used while it is down',
  async () => {
    const { files, sources, api } = await keyed();
    const redis = await redisServer();
    const cache = { redis: redis.url, timeout: '5s' };
    await expect(start({ sources, cache }, files)).rejects.toThrow('needs secret');
    const { read } = await local({ sources, cache, secret: SECRET }, files);
    await submit(linkIn(await read()), { key: 'good-me' });
    redis.child.kill('SIGKILL');
    await redis.exited;
    expect([(await read()).errors[0].extensions.code, api.requests]).toEqual(['UNAVAILABLE', []]);
  },
);

test.skipIf(!hasProgram('redis-server'))(
  "machines that share a Redis share the schema's account, and not their users'",
  async () => {
    const server = await mcpBackend(
      '2026',
      [tool('key')],
      (_, { headers }) => textResult(headers['x-key']),
      (_, { headers }, response) => !headers['x-key'] && response.writeHead(401).end(),
    );
    const config = {
      sources: { tracker: { mcp: server.url, personal: { header: 'x-key: {key}' } } },
      cache: { redis: (await redisServer()).url, timeout: '5s' },
      secret: SECRET,
    };
    ownDataDir();
    for (const flags of [[], ['--schema']]) {
      const login = launch(process.execPath, [CLI, 'login', 'tracker', ...flags], {
        cwd: folder({ 'weft.yaml': config }),
      });
      login.child.stdin.end(`key${flags}`);
      await login.exited;
    }
    expect(await (await start(config)).execute('{ key }')).toEqual({ data: { key: 'key' } });
    ownDataDir();
    expect((await (await start(config)).execute('{ key }')).errors[0].extensions.code).toBe('ACCOUNT_REQUIRED');
  },
);
