// What a script costs: beside the `execute` that it holds, and as its rows grow.
import { ok, strictEqual } from 'node:assert';
import { join } from 'node:path';
import { percentile } from '../../tooling/summarize-log.js';
import { weftFiles } from '../speed/fixture.js';
import { type Child, scratch, startListening, startWeft } from '../support/child.js';
import { type Contender, httpCaller, IN_FLIGHT, inTurns } from '../support/load.js';
import { againstTarget, type Section } from '../support/section.js';

const BACKEND = new URL('../speed/backend.js', import.meta.url);
const BARE = new URL('./bare-script.js', import.meta.url);
const QUERY = 'query ($id: String!) { getProduct(id: $id) { id name price } }';
const LIST = 'query ($size: Int) { listProducts(size: $size) { category price } }';
const SIZES = [10_000, 100_000, 200_000];
const ROUNDS = 5;

const trivial: Section = {
  header: ['script', 'run µs', 'execute µs', 'ratio', 'target', ''],
  cases: ['one call'],
  async *run([name = ''], calls = 3000) {
    const backend = await startListening(BACKEND);
    const dir = scratch(weftFiles(backend.url));
    const weft = await startWeft(join(dir, 'weft.yaml'), dir);
    const bare = await startListening(BARE, backend.url);
    function contendersOf(server: Child & { url: string }, inFlight: number): [run: Contender, execute: Contender] {
      const call = httpCaller(server.url);
      const run = (id: number): Promise<string> =>
        call('run', { code: `return await graphql('${QUERY}', { id: '${id}' });` });
      const execute = (id: number): Promise<string> => call('execute', { query: QUERY, variables: { id: String(id) } });
      return [
        [server, (turn) => run(turn % 1000), inFlight],
        [server, (turn) => execute(turn % 1000), inFlight],
      ];
    }
    for (const inFlight of [1, IN_FLIGHT]) {
      const [run, execute] = contendersOf(weft, inFlight);
      const others = contendersOf(bare, inFlight);
      for (const [, ask] of [run, ...others]) strictEqual(await ask(1), await execute[1](1));
      const [script, plain, bareScript, barePlain] = await inTurns(calls, run, execute, ...others);
      yield [`${name}, ${inFlight} in flight`, ...againstTarget(script, plain, 3)];
      yield ['the bare server', ...againstTarget(bareScript, barePlain)];
    }
    await Promise.all([weft.stop(), bare.stop(), backend.stop()]);
  },
};

/** A server that counts a number of rows in a script. */
interface Counter {
  server: Child;
  rows: number;
  count(rows: number): Promise<void>;
}

function counterOn(server: Child & { url: string }, rows: number): Counter {
  const call = httpCaller(server.url);
  async function count(size: number): Promise<void> {
    const code = `const { listProducts } = await graphql('${LIST}', { size: ${size} });
      const counts = {};
      for (const { category } of listProducts) counts[category] = (counts[category] ?? 0) + 1;
      return Object.values(counts).reduce((sum, each) => sum + each);`;
    strictEqual(JSON.parse(await call('run', { code })).data, size);
  }
  return { server, rows, count };
}

/** A second start, whose own peak of memory is low. */
async function restartedWeft(backend: string): ReturnType<typeof startWeft> {
  const dir = scratch(weftFiles(backend));
  await (await startWeft(join(dir, 'weft.yaml'), dir)).stop();
  return startWeft(join(dir, 'weft.yaml'), dir);
}

/** The most that the first script of its size adds to a resting server, in megabytes. */
async function addedMemory({ server, rows, count }: Counter): Promise<number> {
  await count(10);
  const before = await server.gauges({ collect: true });
  await count(rows);
  const { peakRss } = await server.gauges();
  ok(peakRss > before.peakRss, 'The start took more memory than the script.');
  return (peakRss - before.rss) / 1024 ** 2;
}

/** Milliseconds of CPU for one script. Each counts as many rows in a round, and so pays for as much garbage. */
async function cpuInTurns(counters: Counter[]): Promise<number[]> {
  const rounds = counters.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { server, rows, count }] of counters.entries()) {
      const scripts = Math.max(...SIZES) / rows;
      const before = await server.gauges();
      for (let script = 0; script < scripts; script++) await count(rows);
      rounds[index]?.push(((await server.gauges()).cpu - before.cpu) / scripts / 1000);
    }
  }
  return rounds.map((cpus) => percentile(cpus, 50));
}

function growthOf(what: string, [few = 0, many = 0, most = 0]: number[]): string[][] {
  return [
    [`${what}, 100,000 and 10,000`, ...againstTarget(many, few, 10)],
    [`${what}, 200,000 and 100,000`, ...againstTarget(most, many, 2)],
  ];
}

const growing: Section = {
  header: ['script over rows', 'more', 'fewer', 'ratio', 'target', ''],
  cases: ['more rows'],
  async *run() {
    const backend = await startListening(BACKEND);
    // A server for each size, since a peak of memory cannot be reset.
    const ours: Counter[] = [];
    const bare: Counter[] = [];
    const memories: number[] = [];
    for (const rows of SIZES) {
      const counter = counterOn(await restartedWeft(backend.url), rows);
      memories.push(await addedMemory(counter));
      ours.push(counter);
      bare.push(counterOn(await startListening(BARE, backend.url), rows));
    }
    const cpus = await cpuInTurns([...ours, ...bare]);
    yield* growthOf('CPU ms', cpus);
    yield* growthOf('added MB', memories);
    yield* growthOf('CPU ms of the bare server', cpus.slice(SIZES.length));
    await Promise.all([backend, ...[...ours, ...bare].map(({ server }) => server)].map((child) => child.stop()));
  },
};

export const SCRIPTS: Section[] = [trivial, growing];
