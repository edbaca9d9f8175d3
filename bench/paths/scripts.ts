// What a script costs: beside the `execute` that it holds, and as its rows grow.
import { strictEqual } from 'node:assert';
import { join } from 'node:path';
import { percentile } from '../../tooling/summarize-log.js';
import { weftFiles } from '../speed/fixture.js';
import { type Child, scratch, startListening, startWeft } from '../support/child.js';
import { type Contender, httpCaller, inTurns } from '../support/load.js';
import { againstTarget, type Section } from '../support/section.js';

const BACKEND = new URL('../speed/backend.js', import.meta.url);
const QUERY = 'query ($id: String!) { getProduct(id: $id) { id name price } }';
const ROUNDS = 5;

const trivial: Section = {
  header: ['script', 'run µs', 'execute µs', 'ratio', 'target', ''],
  cases: ['one call'],
  async *run([name = ''], calls = 2000) {
    const backend = await startListening(BACKEND);
    const dir = scratch(weftFiles(backend.url));
    const weft = await startWeft(join(dir, 'weft.yaml'), dir);
    const bare = await startListening(new URL('./bare-script.js', import.meta.url), backend.url);
    function contendersOf(server: Child & { url: string }): [run: Contender, execute: Contender] {
      const call = httpCaller(server.url);
      return [
        [server, (turn) => call('run', { code: `return await graphql('${QUERY}', { id: '${turn % 1000}' });` })],
        [server, (turn) => call('execute', { query: QUERY, variables: { id: String(turn % 1000) } })],
      ];
    }
    const [run, execute] = contendersOf(weft);
    strictEqual(await run[1](1), await execute[1](1));
    const [script, plain, bareScript, barePlain] = await inTurns(calls, run, execute, ...contendersOf(bare));
    yield [name, ...againstTarget(script, plain, 3)];
    yield ['with bare QuickJS workers and no weft', ...againstTarget(bareScript, barePlain)];
    yield ['what those add, and one execute', ...againstTarget(bareScript - barePlain + plain, plain)];
    await Promise.all([weft.stop(), bare.stop(), backend.stop()]);
  },
};

interface Counter {
  weft: Child;
  count(): Promise<void>;
  /** The most that the script's first run added to the resting server, in megabytes. */
  memory: number;
}

/** A server for each size, since a peak of memory cannot be reset. It is a second start, whose own peak is low. */
async function startCounter(backend: string, rows: number): Promise<Counter> {
  const dir = scratch(weftFiles(backend));
  const start = (): ReturnType<typeof startWeft> => startWeft(join(dir, 'weft.yaml'), dir);
  await (await start()).stop();
  const weft = await start();
  const call = httpCaller(weft.url);
  async function count(size = rows): Promise<void> {
    const code = `const { listProducts } = await graphql('{ listProducts(size: ${size}) { category price } }');
      const counts = {};
      for (const { category } of listProducts) counts[category] = (counts[category] ?? 0) + 1;
      return Object.values(counts).reduce((sum, each) => sum + each);`;
    strictEqual(JSON.parse(await call('run', { code })).data, size);
  }
  await count(10);
  const { rss } = await weft.gauges({ collect: true });
  await count();
  const { peakRss } = await weft.gauges();
  return { weft, count, memory: (peakRss - rss) / 1024 ** 2 };
}

const growing: Section = {
  header: ['script over rows', 'more', 'fewer', 'ratio', 'target', ''],
  cases: ['more rows'],
  async *run() {
    const backend = await startListening(BACKEND);
    const few = await startCounter(backend.url, 10_000);
    const many = await startCounter(backend.url, 100_000);
    const most = await startCounter(backend.url, 200_000);
    // Each counts as many rows in a round, so each pays for as much garbage.
    async function cpuOf({ weft, count }: Counter, times: number): Promise<number> {
      const before = await weft.gauges();
      for (let time = 0; time < times; time++) await count();
      return ((await weft.gauges()).cpu - before.cpu) / times / 1000;
    }
    const rounds: number[][] = [];
    for (let round = 0; round < ROUNDS; round++)
      rounds.push([await cpuOf(few, 20), await cpuOf(many, 2), await cpuOf(most, 1)]);
    const median = (place: number): number =>
      percentile(
        rounds.map((cpus) => cpus[place] as number),
        50,
      );
    yield ['100,000 and 10,000: CPU ms', ...againstTarget(median(1), median(0), 10)];
    yield ['added MB', ...againstTarget(many.memory, few.memory, 10)];
    yield ['200,000 and 100,000: CPU ms', ...againstTarget(median(2), median(1), 2)];
    yield ['added MB', ...againstTarget(most.memory, many.memory, 2)];
    await Promise.all([few.weft, many.weft, most.weft, backend].map((child) => child.stop()));
  },
};

export const SCRIPTS: Section[] = [trivial, growing];
