import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  cli,
  connect,
  eventually,
  folder,
  ROOT,
  resultOf,
  serving,
  start,
  textOf,
  write,
} from '../../support/harness.js';

const official = (name, ...args) => ({
  command: process.execPath,
  args: [join(ROOT, `node_modules/@modelcontextprotocol/server-${name}/dist/index.js`), ...args],
});
// It ignores the end of its input and SIGTERM, and so does the program that it starts.
const STUBBORN = `const stay = "process.on('SIGTERM', () => {}); setInterval(() => {}, 1000)";
eval(stay);
const inner = require('child_process').spawn(process.execPath, ['-e', stay], { stdio: 'ignore' });
console.error('started with', process.env.KEY);
console.log('not JSON');
const tools = ['pids', 'crash'].map((name) => ({ name, inputSchema: { type: 'object' }, annotations: { readOnlyHint: name === 'pids' } }));
require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (params?.name === 'crash') process.exit(3);
  const result = { initialize: { protocolVersion: '2025-06-18' }, 'tools/list': { tools }, 'tools/call': { structuredContent: { pids: [process.pid, inner.pid] } } }[method];
  if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, result }));
});`;
const stubborn = {
  sources: { it: { mcp: { command: process.execPath, args: ['./server.cjs'], env: { KEY: 'secret-4711' } } } },
  tools: { mutations: 'all' },
};

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test("one command puts a host's servers behind five tools, and they work", async () => {
  const cwd = folder({ 'files/a.txt': 'Hello.' });
  const mcpServers = {
    memory: { ...official('memory'), env: { MEMORY_FILE_PATH: join(cwd, 'memory.jsonl') } },
    'my files': official('filesystem', join(cwd, 'files')),
    everything: { ...official('everything'), env: { API_TOKEN: '${env:A_TOKEN}' } },
    old: { type: 'sse', url: 'http://127.0.0.1:1/sse' },
  };
  write(cwd, { 'host.json': { mcpServers } });
  expect(await cli(['add', 'host.json', '--mutations', 'all'], { cwd })).toMatchObject({
    stdout: expect.stringContaining('memory, my_files, everything'),
    stderr: expect.stringContaining('"old" is left out'),
  });
  const client = await connect((await serving(['serve'], { cwd, env: { A_TOKEN: 'given', OTHER: 'private' } })).url);
  const call = (query): any => client.callTool({ name: 'execute', arguments: { query } });
  expect((await client.listTools()).tools).toHaveLength(5);

  await call(
    'mutation { create_entities(entities: [{ name: "Ada", entityType: "person", observations: [] }]) { __typename } }',
  );
  const path = JSON.stringify(join(cwd, 'files/a.txt'));
  expect(
    resultOf(
      await call(`{ read_graph { entities { name } } read_text_file(path: ${path}) { content } get_sum(a: 1, b: 2) }`),
    ).data,
  ).toEqual({
    read_graph: { entities: [{ name: 'Ada' }] },
    read_text_file: { content: 'Hello.' },
    get_sum: expect.stringContaining('3'),
  });
  expect(textOf(await call('{ read_text_file(path: "/etc/hostname") { content } }'))).toContain('Access denied');
  const environment = resultOf(await call('{ get_env }')).data.get_env;
  expect([environment.API_TOKEN, environment.OTHER, environment.NODE_OPTIONS]).toEqual(['given', undefined, undefined]);
  const image = await call('{ get_tiny_image }');
  expect(image.content[1]).toMatchObject({ type: 'image', mimeType: 'image/png' });
  expect(textOf(image)).not.toContain(image.content[1].data);
  expect(textOf(await call('{ get_resource_links(count: 1) }'))).toContain('"uri"');
});

test('a file that structured content repeats is given once, as an attachment', async () => {
  const dir = folder({ 'small.png': Buffer.alloc(60, 7), 'large.png': randomBytes(100_000) });
  const { weft } = await start({ sources: { files: { mcp: official('filesystem', dir) } } });
  for (const path of [join(dir, 'small.png'), join(dir, 'large.png')]) {
    const query = `{ picture: read_media_file(path: ${JSON.stringify(path)}) { content { type data } } }`;
    const result = await weft.call('execute', { query });
    expect(result.content.slice(1)).toEqual([
      { type: 'image', mimeType: 'image/png', data: readFileSync(path, 'base64') },
    ]);
    expect(resultOf(result)).toMatchObject({
      data: { picture: { content: [{ type: 'image', data: null }] } },
      responses: [{ body: null, file: { note: expect.stringContaining('attached') } }],
    });
  }
});

test('a program is kept across reloads, started again when it ends, and logged without its secrets', async () => {
  const { execute, weft, logs } = await start(stubborn, { 'server.cjs': STUBBORN });
  const pids = async () => (await execute('{ pids }')).data.pids.pids;
  const first = await pids();
  await weft.reload();
  expect(await pids()).toEqual(first);
  expect((await execute('mutation { crash }')).errors).toMatchObject([
    { message: expect.stringContaining('code 3'), extensions: { write: 'may have happened' } },
  ]);
  const second = await pids();
  await eventually(() => [...first, ...second].map(isRunning)).toEqual([false, false, true, true]);
  expect(logs.filter(({ source }) => source === 'it').map(({ line }) => line)).toEqual(
    expect.arrayContaining(['started with [redacted]', 'not JSON']),
  );
  await weft.close();
  await eventually(() => second.map(isRunning)).toEqual([false, false]);
});

test('is not left behind when weft is killed', async () => {
  const { url, child } = await serving(['serve'], { cwd: folder({ 'weft.yaml': stubborn, 'server.cjs': STUBBORN }) });
  const { data } = resultOf(await (await connect(url)).callTool({ name: 'execute', arguments: { query: '{ pids }' } }));
  child.kill('SIGKILL');
  await eventually(() => data.pids.pids.map(isRunning)).toEqual([false, false]);
});

test('one that cannot start is named, and a header for it is refused', async () => {
  const check = async (source) =>
    cli(['check'], { cwd: folder({ 'weft.yaml': { sources: { it: source } } }) }).then(
      ({ stdout, stderr }) => stdout + stderr,
    );
  expect(await check({ mcp: { command: 'no-such-program; echo' } })).toContain(
    'there is no program "no-such-program; echo"',
  );
  expect(await check({ mcp: { command: 'x' }, forward: ['authorization'] })).toContain('mcp.env');
});

test("a host's filters and places are carried over, and its secrets are pointed out", async () => {
  const servers = {
    db: {
      command: '${workspaceFolder}/db',
      args: ['postgresql://ann:hunter2@127.0.0.1/db', '--api-key=sk_1', '--token', 'abc', '--port', '1'],
      env: { GH_PAT: 'x', PATH: '/bin', OTHER_KEY: '${env:KEY}' },
      disabledTools: ['drop-table'],
      envFile: '.env',
    },
    old: { url: 'http://127.0.0.1:1/sse' },
  };
  const cwd = folder({ '.vscode/mcp.json': { servers } });
  const { stderr } = await cli(['add', '.vscode/mcp.json'], { cwd });
  expect(stderr).toMatch(/"old" is left out[\s\S]*of args and --api-key and --token and GH_PAT now/);
  expect(readFileSync(join(cwd, 'weft.yaml'), 'utf8')).toMatch(
    new RegExp(`${cwd}/db[\\s\\S]*envFile: ${cwd}/.env[\\s\\S]*exclude:\\s+- drop_table`),
  );
});

test("weft tokens shows what a server's own list would cost", async () => {
  const cwd = folder({ 'weft.yaml': { sources: { memory: { mcp: official('memory') } } } });
  const { total, ownLists } = JSON.parse((await cli(['tokens', '--json'], { cwd })).stdout);
  expect(ownLists).toMatchObject([{ source: 'memory' }]);
  expect(ownLists[0].tokens).toBeGreaterThan(total);
});
