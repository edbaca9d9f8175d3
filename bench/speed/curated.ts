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
import { type Call, type Contender, type Figures, httpCaller, inTurns, stdioCaller, steady } from '../support/load.js';
import { againstTarget, type Section } from '../support/section.js';
import { argumentsFor, OPERATIONS, type Workload, weftFiles } from './fixture.js';

const CALLS = 4000;
const WORKLOADS = Object.keys(OPERATIONS) as Workload[];
const REVISIONS = ['2025-11-25', '2026-07-28'];
const PROXY = '../../../node_modules/@ivotoby/openapi-mcp-server/bin/mcp-server.js';
const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

interface Server {
  label: string;
  child: Child;
  call: Call;
}

interface Measured extends Figures {
  label: string;
  workload: Workload;
  answer: unknown;
}

/** Stops the server afterwards. */
async function measureAll({ label, child, call }: Server, workloads: Workload[], calls: number): Promise<Measured[]> {
  const all: Measured[] = [];
  for (const workload of workloads) {
    const answer = JSON.parse(await call(workload, argumentsFor(workload, 1)));
    const figures = await steady(child, calls, (turn) => call(workload, argumentsFor(workload, turn)));
    all.push({ ...figures, label, workload, answer });
  }
  await child.stop();
  return all;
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
    const floors = await measureAll({ label: 'floor', child: bare, call: httpCaller(bare.url) }, WORKLOADS, calls);
    function rowOf({ label, workload, cpu, perSecond, p50, p99 }: Measured): string[] {
      const floor = floors[WORKLOADS.indexOf(workload)] as Measured;
      const times = [(cpu / floor.cpu).toFixed(1), perSecond.toFixed(0), p50.toFixed(1), p99.toFixed(1)];
      return [`${label}, ${workload}`, cpu.toFixed(0), ...times];
    }
    yield* floors.map(rowOf);

    for (const name of cases) {
      const isStdio = name === 'stdio';
      const workloads = WORKLOADS.filter((workload) => !isStdio || workload !== 'Join');
      const [weft, other] = await (isStdio ? overStdio(backend.url) : overHttp(backend.url, name));
      const others = await measureAll(other, workloads, calls);
      yield* others.map(rowOf);
      for (const [index, ours] of (await measureAll(weft, workloads, calls)).entries()) {
        const theirs = others[index] as Measured;
        if (!isStdio) deepStrictEqual(ours.answer, theirs.answer);
        yield [...rowOf(ours), ...againstTarget(ours.cpu, theirs.cpu, isStdio ? 1 : 1 / 3).slice(2)];
      }
    }
    await backend.stop();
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
