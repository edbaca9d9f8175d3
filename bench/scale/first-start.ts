import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { percentile } from '../../tooling/summarize-log.js';
import { CLI, scratch, startChild } from '../support/child.js';

const PROXY = fileURLToPath(
  new URL('../../../node_modules/@ivotoby/openapi-mcp-server/bin/mcp-server.js', import.meta.url),
);
const ROUNDS = 5;
const INITIALIZE = { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 'bench', version: '1' } };

type Times = [list: number, search: number];

/** As a host does it: from the launch to the list of tools, and on to the answer of one call. */
async function launch(program: string, args: string[], call: object, cache = scratch()): Promise<Times> {
  const started = performance.now();
  const child = startChild(program, args, { WEFT_CACHE_DIR: cache });
  const lines = createInterface({ input: child.process.stdout as Readable })[Symbol.asyncIterator]();
  const send = (message: object): unknown =>
    child.process.stdin?.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  async function ask(method: string, params: object): Promise<number> {
    send({ id: method, method, params });
    for (;;) {
      const { id, result } = JSON.parse((await lines.next()).value);
      if (id !== method) continue;
      if (!result || result.isError) throw new Error(`${program} failed at ${method}.`);
      return performance.now() - started;
    }
  }
  await ask('initialize', INITIALIZE);
  send({ method: 'notifications/initialized' });
  const times: Times = [await ask('tools/list', {}), await ask('tools/call', call)];
  await child.stop();
  return times;
}

/** The medians of the proxy in its dynamic mode, of weft with nothing on disk, and of weft with what that start left. */
export async function firstStart(document: string, url: string): Promise<[Times, Times, Times]> {
  const config = `${scratch({ 'weft.yaml': { sources: { api: { openapi: document, url } } } })}/weft.yaml`;
  const [proxy, first, second]: [Times[], Times[], Times[]] = [[], [], []];
  const search = { name: 'search', arguments: { query: 'list the users' } };
  for (let round = 0; round < ROUNDS; round++) {
    const dynamic = ['--api-base-url', url, '--openapi-spec', document, '--tools', 'dynamic'];
    proxy.push(await launch(PROXY, dynamic, { name: 'list-api-endpoints', arguments: {} }));
    const cache = scratch();
    for (const times of [first, second])
      times.push(await launch(CLI, ['serve', '--stdio', '-c', config], search, cache));
  }
  return [medianOf(proxy), medianOf(first), medianOf(second)];
}

function medianOf(rounds: Times[]): Times {
  const lists = rounds.map(([list]) => list);
  const searches = rounds.map(([, search]) => search);
  return [percentile(lists, 50), percentile(searches, 50)];
}
