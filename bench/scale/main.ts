// npm run bench:scale -- <folder of OpenAPI documents> [further documents to start on]:
// start-up, a very large graph, and growth by ten.
import { spawnSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { table } from '../../cli/table.js';
import { percentile } from '../../tooling/summarize-log.js';
import { argumentsFor, DOCUMENTS, weftFiles } from '../speed/fixture.js';
import { type Child, CLI, MACHINE, scratch, startChild, startWeft } from '../support/child.js';
import { type Call, httpCaller, measure } from '../support/load.js';
import { firstStart } from './first-start.js';

const RELOADS = 5;
const QUESTIONS = [
  'list the pods in a namespace',
  'create an invoice',
  'delete a comment on an issue',
  'who can access this file',
  'find a user by email',
];
const folder = process.argv[2];
if (!folder) throw new Error('Name a folder of OpenAPI documents.');
const documents = readdirSync(folder)
  .filter((name) => /\.(json|ya?ml)$/i.test(name))
  .map((name) => resolve(folder, name));
const largest = documents.toSorted((a, b) => readFileSync(b).length - readFileSync(a).length).slice(0, 2);
const url = await startChild(fileURLToPath(new URL('../speed/backend.js', import.meta.url)), []).waitFor(
  /listening on (\S+)\n/,
);

const megabytes = (bytes: number): string => (bytes / 1024 ** 2).toFixed(0);
const report = (head: string[], rows: (string | number)[][]): void => console.log(`\n${table([head, ...rows])}`);
const pair = (name: string, first: number, second: number): string[] => [
  name,
  first.toFixed(0),
  second.toFixed(0),
  (second / first).toFixed(2),
];
const sourcesOf = (files: string[]): object =>
  Object.fromEntries(files.map((file) => [parse(file).name.replace(/\W/g, '_'), { openapi: file, url }]));

async function timedStart(dir: string): Promise<Awaited<ReturnType<typeof startWeft>> & { ms: number }> {
  const started = performance.now();
  const weft = await startWeft(join(dir, 'weft.yaml'), join(dir, 'cache'));
  return { ...weft, ms: performance.now() - started };
}

async function startUp(): Promise<void> {
  const time = (args: string[]): number => {
    const times = Array.from({ length: 21 }, () => {
      const started = performance.now();
      spawnSync(process.execPath, args);
      return performance.now() - started;
    });
    return percentile(times, 50);
  };
  const rows = [pair('bare node, then weft --help', time(['-e', '']), time([CLI, '--help']))];
  for (const file of largest) {
    const dir = scratch({ 'weft.yaml': { sources: sourcesOf([file]) } });
    const first = await timedStart(dir);
    await first.stop();
    const second = await timedStart(dir);
    await second.stop();
    rows.push(pair(`${parse(file).base}: first start, then second`, first.ms, second.ms));
  }
  report(['start-up', 'ms', 'ms', 'ratio'], rows);
}

async function onStdio(): Promise<void> {
  const rows = [];
  for (const file of [...process.argv.slice(3).map((path) => resolve(path)), ...largest]) {
    const [[proxyList, proxyCall], [list, search], [, again]] = await firstStart(file, url);
    rows.push(pair(`${parse(file).base}: tools/list`, proxyList, list), pair('and a first call', proxyCall, search));
    rows.push(pair('the same at a second start', proxyCall, again));
  }
  report(['a first start on stdio', 'proxy, ms', 'weft, ms', 'ratio'], rows);
}

async function largeGraph(): Promise<void> {
  const graphs = [];
  for (const files of [[], documents]) {
    const dir = scratch(weftFiles(url, { sources: sourcesOf(files) }));
    const weft = await timedStart(dir);
    graphs.push({ dir, weft, call: httpCaller(weft.url), figures: new Map([['first start, ms', weft.ms]]) });
  }
  const calls: [name: string, count: number, make: (call: Call, turn: number) => Promise<string>][] = [
    ['search', 100, (call, turn) => call('search', { query: QUESTIONS[turn % QUESTIONS.length] })],
    ['one object', 3000, (call, turn) => call('One', argumentsFor('One', turn))],
    ['join', 2000, (call, turn) => call('Join', argumentsFor('Join', turn))],
  ];
  // The two take turns, so that a busy moment of the machine falls on both.
  for (const [name, count, make] of calls) {
    const rounds: number[][] = [[], []];
    for (let round = 0; round < 9; round++) {
      for (const [index, { weft, call }] of graphs.entries())
        rounds[index]?.push((await measure(weft, count, (turn) => make(call, turn))).cpu);
    }
    for (const [index, { figures }] of graphs.entries())
      figures.set(`${name}, CPU µs`, percentile(rounds[index]?.slice(2) ?? [], 50));
  }

  for (const { dir, weft, call, figures } of graphs) {
    const { rss, peakRss } = await weft.gauges();
    figures.set('resident, MB', rss / 1024 ** 2).set('peak resident so far, MB', peakRss / 1024 ** 2);
    const addOperation = (turn: number): void =>
      appendFileSync(join(dir, 'operations/all.graphql'), `\nquery New${turn} { getUser(id: "1") { id } }`);
    const editSchema = (turn: number): void =>
      writeFileSync(join(dir, 'users.json'), JSON.stringify(DOCUMENTS.users).replace('listUsers', `allUsers${turn}`));
    for (const [what, edit] of Object.entries({ 'an operation': addOperation, 'a schema': editSchema })) {
      const longest: number[] = [];
      for (let turn = 0; turn < RELOADS; turn++) {
        longest.push(percentile(await callsDuringReload(weft, call, () => edit(turn)), 100));
      }
      figures
        .set(`${what} reloads: longest call, median, ms`, percentile(longest, 50))
        .set(`${what} reloads: longest call, worst, ms`, percentile(longest, 100));
    }
    figures.set('peak resident with reloads, MB', (await weft.gauges()).peakRss / 1024 ** 2);
    await weft.stop();
    const again = await timedStart(dir);
    await again.stop();
    figures.set('second start, ms', again.ms);
  }
  const [small, large] = graphs.map(({ figures }) => figures);
  report(
    ['', 'small graph', `with ${documents.length} documents`, 'ratio'],
    [...(small ?? [])].map(([name, value]) => pair(name, value, large?.get(name) ?? 0)),
  );
}

async function callsDuringReload(weft: Child, call: Call, edit: () => void): Promise<number[]> {
  let isDone = false;
  const reloaded = weft.waitFor(/"reloaded"/).finally(() => {
    isDone = true;
  });
  edit();
  const times: number[] = [];
  while (!isDone) {
    const started = performance.now();
    await call('One', { id: '1' });
    times.push(performance.now() - started);
  }
  await reloaded;
  return times;
}

async function growth(): Promise<void> {
  async function atSize(query: string, size: number): Promise<[cpu: number, bytes: number]> {
    const rest = {
      rows: { get: '/orders?size={limit}', sample: './rows.json', type: 'Row' },
      item: { get: '/products/{id}' },
    };
    const config = {
      sources: { api: { url, rest } },
      links: { 'Row.item': { field: 'item', args: { id: 'productId' } } },
      limits: { upstreamCalls: 10_000 },
    };
    const weft = await timedStart(
      scratch({ 'weft.yaml': config, 'rows.json': [{ id: '1', productId: '1', quantity: 1 }] }),
    );
    const call = httpCaller(weft.url);
    const run = (): Promise<string> => call('execute', { query: query.replace('N', String(size)) });
    await run();
    const before = await weft.gauges();
    await measure(weft, 64, run);
    const { cpu } = await measure(weft, 64, run);
    const { peakRss } = await weft.gauges();
    await weft.stop();
    return [cpu, peakRss - before.rss];
  }
  async function withSources(count: number): Promise<[ms: number, bytes: number]> {
    const sources = Object.fromEntries(
      Array.from({ length: count }, (_, n) => [`s${n}`, { openapi: './api.json', url, prefix: `s${n}_` }]),
    );
    const weft = await timedStart(scratch({ 'weft.yaml': { sources }, 'api.json': DOCUMENTS.catalog }));
    const { peakRss } = await weft.gauges();
    await weft.stop();
    return [weft.ms * 1000, peakRss];
  }
  const cases: [string, [number, number], [number, number]][] = [
    [
      '1,000 to 10,000 items (CPU a call, added memory)',
      await atSize('{ rows(limit: N) { id quantity } }', 1000),
      await atSize('{ rows(limit: N) { id quantity } }', 10_000),
    ],
    [
      '100 to 1,000 link keys (CPU a call, added memory)',
      await atSize('{ rows(limit: N) { item } }', 100),
      await atSize('{ rows(limit: N) { item } }', 1000),
    ],
    ['10 to 100 sources (first start, peak memory)', await withSources(10), await withSources(100)],
  ];
  const rows = cases.map(([name, [time, bytes], [tenTime, tenBytes]]) => [
    name,
    (time / 1000).toFixed(1),
    (tenTime / 1000).toFixed(1),
    (tenTime / time).toFixed(1),
    megabytes(bytes),
    megabytes(tenBytes),
  ]);
  report(['ten times', 'ms', 'ms', 'ratio', 'MB', 'MB'], rows);
}

console.log(MACHINE);
await startUp();
await onStdio();
await largeGraph();
await growth();
process.exit(0);
