import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { HANDSHAKE_MS } from '../../../connectors/mcp/protocol.js';
import { eventually, freePort, start, write } from '../../support/harness.js';

// `held` is answered once the file `release` exists. While the file `hang` does, a new process never says a word.
const SERVER = `const fs = require('fs');
const { PORT, WAITS, CRASH, NAME, KEY } = process.env;
const tools = ['who', 'big', 'held', 'noisy', 'quit'].map((name) => ({ name, inputSchema: { type: 'object' }, annotations: { readOnlyHint: name !== 'quit' } }));
const send = (message) => console.log(JSON.stringify({ jsonrpc: '2.0', ...message }));
function answer({ id, method, params }) {
  const who = { result: { structuredContent: { pid: process.pid, NAME, KEY } }, id };
  const big = { structuredContent: { id: id - 1, text: '"}]\\\\'.repeat(100000), list: [{ id: id - 1 }] } };
  if (method === 'initialize') send({ id, result: { protocolVersion: '2025-06-18' } });
  if (method === 'tools/list') send({ id, result: { tools } });
  if (params?.name === 'quit') process.exit();
  if (params?.name === 'big') send(id % 2 ? { id, result: big } : { result: big, id });
  if (params?.name === 'noisy') send({ method: 'notifications/message', params: big });
  if (params?.name === 'who' || params?.name === 'noisy') send(who);
  if (params?.name !== 'held') return;
  fs.writeFileSync('holding', '');
  const timer = setInterval(() => fs.existsSync('release') && (clearInterval(timer), send(who)), 10);
}
const serve = () => require('readline').createInterface({ input: process.stdin }).on('line', (line) => answer(JSON.parse(line))).on('close', process.exit);
if (CRASH) throw new Error('bad setting');
if (fs.existsSync('hang')) {
  fs.renameSync('hang', 'hung');
  process.stdin.resume();
} else if (PORT) {
  const lock = require('net').createServer().on('listening', serve);
  const take = () => lock.listen(PORT, '127.0.0.1');
  if (WAITS) lock.on('error', () => setTimeout(take, 20));
  take();
} else serve();`;

const configOf = (mcp = {}, source = {}) => ({
  sources: { it: { mcp: { command: process.execPath, args: ['./server.cjs'], ...mcp }, ...source } },
  tools: { mutations: 'all' },
  cache: { dir: './.cache' },
});

async function open(mcp = {}, source = {}, files = {}) {
  const started = await start(configOf(mcp, source), { 'server.cjs': SERVER, ...files });
  const { weft, dir, execute } = started;
  return {
    ...started,
    who: async () => (await execute('{ who }')).data.who,
    appears: (file) => eventually(() => existsSync(join(dir, file))).toBe(true),
    change(changed, settings = {}) {
      write(dir, { 'weft.yaml': configOf(changed, settings) });
      return weft.reload();
    },
  };
}

test('an oversized answer fails its own call, and the program goes on serving the others', async () => {
  const { execute, who, appears, dir, logs } = await open({}, { maxResponseSize: 10_000 });
  const before = await who();
  const held = execute('{ held }');
  await appears('holding');
  // One has its id before its result, and one after.
  for (const _ of [1, 2]) {
    expect((await execute('{ big }')).errors).toMatchObject([{ extensions: { code: 'TOO_LARGE' } }]);
  }
  expect(await execute('{ noisy }')).toEqual({ data: { noisy: before } });
  expect(logs.map(({ line }) => line)).toContainEqual(expect.stringContaining('too long'));
  write(dir, { release: '' });
  expect(await held).toEqual({ data: { held: before } });
});

test("a changed program that needs the old one's port takes its place, once its calls have ended", async () => {
  const PORT = String(await freePort());
  const { execute, who, appears, change, dir } = await open({ env: { PORT, NAME: 'first' } });
  const held = execute('{ held }');
  await appears('holding');
  const reloaded = change({ env: { PORT, NAME: 'second' } });
  await eventually(async () => (await execute('{ who }')).errors?.[0].message).toContain('is being replaced');
  write(dir, { release: '' });
  expect((await held).data.held.NAME).toBe('first');
  await reloaded;
  expect((await who()).NAME).toBe('second');
  await change({ env: { PORT, NAME: 'first' } });
  expect((await who()).NAME).toBe('first');
});

test("so does one that waits for the old one's lock", async () => {
  const env = { PORT: String(await freePort()), WAITS: 'yes' };
  const { who, change } = await open({ env });
  await change({ env: { ...env, NAME: 'second' } }, { timeout: '3s' });
  expect((await who()).NAME).toBe('second');
});

test('the old program serves on after a change that cannot start, and that of another weft is left alone', async () => {
  const { who, change } = await open({ env: { NAME: 'first' } });
  const other = await open();
  const before = [await who(), await other.who()];
  await change({ command: 'no-such-program' });
  expect(await who()).toEqual(before[0]);
  await change({ env: { CRASH: 'yes' } });
  expect([(await who()).NAME, await other.who()]).toEqual(['first', before[1]]);
});

test('a program that hangs in its handshake is ended, and started again', async () => {
  const { execute, appears, dir } = await open({}, { timeout: 0 });
  write(dir, { hang: '' });
  await execute('mutation { quit }');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const waiting = execute('{ who }');
  await appears('hung');
  vi.advanceTimersByTime(HANDSHAKE_MS);
  vi.useRealTimers();
  expect(await waiting).toEqual({ data: { who: { pid: expect.any(Number) } } });
});

test('envFile gives variables under those of env, and a reload reads it again', async () => {
  const files = { '.env': '# Local.\nNAME=file\nexport KEY="a b=c"\n' };
  const { weft, who, dir } = await open({ envFile: '.env', env: { NAME: 'own' } }, {}, files);
  expect(await who()).toMatchObject({ NAME: 'own', KEY: 'a b=c' });
  write(dir, { '.env': 'KEY=other' });
  await weft.reload();
  expect((await who()).KEY).toBe('other');
  await expect(open({ envFile: './absent.env' })).rejects.toThrow('absent.env');
});
