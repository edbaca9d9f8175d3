// npm run bench [-- <calls in a round>]: the server's CPU time for one curated call, beside other ways to make it.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { table } from '../../cli/table.js';
import { type Child, CLI, freePort, MACHINE, scratch, startChild, startRedis, startWeft } from '../support/child.js';
import { type Call, type Figures, httpCaller, IN_FLIGHT, stdioCaller, steady } from '../support/load.js';
import { argumentsFor, OPERATIONS, type Workload, weftFiles } from './fixture.js';

const CALLS = Number(process.argv[2] ?? 4000);
const WORKLOADS = Object.keys(OPERATIONS) as Workload[];
const PROXY = '../../../node_modules/@ivotoby/openapi-mcp-server/bin/mcp-server.js';
const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

async function listening(script: string, ...args: string[]): Promise<Child & { url: string }> {
  const child = startChild(here(script), args);
  return { ...child, url: await child.waitFor(/listening on (\S+)\n/) };
}

const backend = await listening('./backend.js');
const dir = scratch(weftFiles(backend.url));
const results = new Map<string, Figures>();
const answers = new Map<string, unknown>();

async function run(label: string, server: Child, call: Call, workloads = WORKLOADS): Promise<void> {
  for (const workload of workloads) {
    answers.set(`${label}, ${workload}`, JSON.parse(await call(workload, argumentsFor(workload, 1))));
    results.set(
      `${label}, ${workload}`,
      await steady(server, CALLS, (turn) => call(workload, argumentsFor(workload, turn))),
    );
  }
  await server.stop();
}

const floor = await listening('./floor.js', backend.url);
await run('floor', floor, httpCaller(floor.url));
for (const revision of ['2025-11-25', '2026-07-28']) {
  const baseline = await listening('./default-wiring.js', backend.url);
  await run(`default wiring ${revision}`, baseline, httpCaller(baseline.url, { revision }));
  const weft = await startWeft(join(dir, 'weft.yaml'), dir);
  await run(`weft ${revision}`, weft, httpCaller(weft.url, { revision }));
  for (const workload of WORKLOADS)
    deepStrictEqual(
      answers.get(`weft ${revision}, ${workload}`),
      answers.get(`default wiring ${revision}, ${workload}`),
    );
}

const port = await freePort();
await startRedis(port);
const cached = await startWeft(
  join(scratch(weftFiles(backend.url, { cache: { ttl: '10m', redis: `redis://127.0.0.1:${port}` } })), 'weft.yaml'),
  dir,
);
await run('weft Redis hit', cached, httpCaller(cached.url), ['Join']);

const onStdio = startChild(CLI, ['serve', '--stdio', '--config', join(dir, 'weft.yaml')], { WEFT_CACHE_DIR: dir });
await run('weft stdio', onStdio, await stdioCaller(onStdio), ['One', 'List']);
const proxy = startChild(here(PROXY), [
  '--api-base-url',
  backend.url,
  '--openapi-spec',
  join(dir, 'catalog.json'),
  '--disable-abbreviation',
]);
const callProxy = await stdioCaller(proxy);
await run(
  'openapi-mcp-server stdio',
  proxy,
  (tool, args) => callProxy(tool === 'One' ? 'get-product' : 'list-products', args),
  ['One', 'List'],
);

const cpuOf = (name: string): number => results.get(name)?.cpu ?? Number.NaN;
const rows = [...results].map(([name, { cpu, perSecond, p50, p99 }]) => [
  name,
  cpu.toFixed(0),
  (cpu / cpuOf(`floor, ${name.split(', ')[1]}`)).toFixed(1),
  perSecond.toFixed(0),
  p50.toFixed(1),
  p99.toFixed(1),
]);
const targets: [string, string, number][] = [
  ...['2025-11-25', '2026-07-28'].flatMap((revision) =>
    WORKLOADS.map((workload): [string, string, number] => [
      `weft ${revision}, ${workload}`,
      `default wiring ${revision}, ${workload}`,
      1 / 3,
    ]),
  ),
  ['weft stdio, One', 'openapi-mcp-server stdio, One', 1],
  ['weft stdio, List', 'openapi-mcp-server stdio, List', 1],
  ['weft Redis hit, Join', 'weft 2025-11-25, Join', 1 / 2],
];
const verdicts = targets.map(([ours, theirs, most]) => [
  `${ours} / ${theirs}`,
  (cpuOf(ours) / cpuOf(theirs)).toFixed(2),
  most.toFixed(2),
  cpuOf(ours) / cpuOf(theirs) <= most ? 'met' : 'MISSED',
]);
console.log(`${MACHINE}; ${IN_FLIGHT} in flight; the median of three rounds of ${CALLS} calls\n`);
console.log(`${table([['server', 'CPU µs', '× floor', 'calls/s', 'p50 ms', 'p99 ms'], ...rows])}\n`);
console.log(table([['ratio of CPU', 'measured', 'target', ''], ...verdicts]));
process.exit(0);
