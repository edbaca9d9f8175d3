// The server's CPU time for one curated call, beside other ways to make it.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  type Child,
  CLI,
  freePort,
  scratch,
  startChild,
  startListening,
  startRedis,
  startWeft,
} from '../support/child.js';
import {
  type Call,
  type Contender,
  type Figures,
  figuresInTurns,
  httpCaller,
  inTurns,
  stdioCaller,
} from '../support/load.js';
import { againstTarget, type Section } from '../support/section.js';
import { argumentsFor, OPERATIONS, type Workload, weftFiles } from './fixture.js';

const CALLS = 2500;
const WORKLOADS = Object.keys(OPERATIONS) as Workload[];
const REVISIONS = ['2025-11-25', '2026-07-28'];
const PROXY = '../../../node_modules/@ivotoby/openapi-mcp-server/bin/mcp-server.js';
const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

interface Server {
  label: string;
  child: Child;
  call: Call;
}

async function overHttp(backend: string, revision: string): Promise<[Server, Server]> {
  const dir = scratch(weftFiles(backend));
  const weft = await startWeft(join(dir, 'weft.yaml'), dir);
  const wiring = await startListening(here('./default-wiring.js'), backend);
  return [
    { label: `weft ${revision}`, child: weft, call: httpCaller(weft.url, { revision }) },
    { label: `default wiring ${revision}`, child: wiring, call: httpCaller(wiring.url, { revision }) },
  ];
}

async function overStdio(backend: string): Promise<[Server, Server]> {
  const dir = scratch(weftFiles(backend));
  const weft = startChild(CLI, ['serve', '--stdio', '--config', join(dir, 'weft.yaml')], { WEFT_CACHE_DIR: dir });
  const callWeft = await stdioCaller(weft);
  const flags = ['--api-base-url', backend, '--openapi-spec', join(dir, 'catalog.json'), '--disable-abbreviation'];
  const proxy = startChild(here(PROXY), flags);
  const callProxy = await stdioCaller(proxy);
  const call: Call = (tool, args) => callProxy(tool === 'One' ? 'get-product' : 'list-products', args);
  return [
    { label: 'weft stdio', child: weft, call: callWeft },
    { label: 'openapi-mcp-server stdio', child: proxy, call },
  ];
}

const againstOthers: Section = {
  header: ['curated call', 'CPU µs', '× floor', 'calls/s', 'p50 ms', 'p99 ms', "of the other's", 'target', ''],
  cases: [...REVISIONS, 'stdio'],
  async *run(cases, calls = CALLS) {
    const backend = await startListening(here('./backend.js'));
    const bare = await startListening(here('./floor.js'), backend.url);
    const floor: Server = { label: 'floor', child: bare, call: httpCaller(bare.url) };
    for (const name of cases) {
      const isStdio = name === 'stdio';
      const [weft, other] = await (isStdio ? overStdio(backend.url) : overHttp(backend.url, name));
      for (const workload of WORKLOADS.filter((each) => !isStdio || each !== 'Join')) {
        const ask = ({ call }: Server, turn: number): Promise<string> => call(workload, argumentsFor(workload, turn));
        if (!isStdio) deepStrictEqual(JSON.parse(await ask(weft, 1)), JSON.parse(await ask(other, 1)));
        const contenders = [floor, other, weft].map((server): Contender => [server.child, (turn) => ask(server, turn)]);
        const [least, theirs, ours] = (await figuresInTurns(calls, contenders)) as [Figures, Figures, Figures];
        function rowOf({ label }: Server, { cpu, perSecond, p50, p99 }: Figures): string[] {
          const times = [(cpu / least.cpu).toFixed(1), perSecond.toFixed(0), p50.toFixed(1), p99.toFixed(1)];
          return [`${label}, ${workload}`, cpu.toFixed(0), ...times];
        }
        yield rowOf(floor, least);
        yield rowOf(other, theirs);
        yield [...rowOf(weft, ours), ...againstTarget(ours.cpu, theirs.cpu, isStdio ? 1 : 1 / 3).slice(2)];
      }
      await Promise.all([weft.child.stop(), other.child.stop()]);
    }
    await Promise.all([bare.stop(), backend.stop()]);
  },
};

const fromRedis: Section = {
  header: ['Redis', 'hit µs', 'uncached µs', 'ratio', 'target', ''],
  cases: ['the curated join'],
  async *run([name = ''], calls = CALLS) {
    const backend = await startListening(here('./backend.js'));
    const port = await freePort();
    const redis = await startRedis(port);
    async function contender(cache?: object): Promise<Contender> {
      const dir = scratch(weftFiles(backend.url, { cache }));
      const weft = await startWeft(join(dir, 'weft.yaml'), dir);
      const call = httpCaller(weft.url);
      return [weft, (turn) => call('Join', argumentsFor('Join', turn))];
    }
    const cached = await contender({ ttl: '10m', redis: `redis://127.0.0.1:${port}` });
    const uncached = await contender();
    const [hit, miss] = await inTurns(calls, cached, uncached);
    yield [name, ...againstTarget(hit, miss, 1 / 2)];
    await Promise.all([cached[0], uncached[0], redis, backend].map((child) => child.stop()));
  },
};

export const CURATED: Section[] = [againstOthers, fromRedis];
