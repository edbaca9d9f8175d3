// What a script costs: beside the `execute` that it holds, and as its rows grow.
import { strictEqual } from 'node:assert';
import { join } from 'node:path';
import { percentile } from '../../tooling/summarize-log.js';
import { weftFiles } from '../speed/fixture.js';
import { scratch, startListening, startWeft } from '../support/child.js';
import { httpCaller, inTurns, measure } from '../support/load.js';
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
    const call = httpCaller(weft.url);
    const run = (turn: number): Promise<string> =>
      call('run', { code: `return await graphql('${QUERY}', { id: '${turn % 1000}' });` });
    const execute = (turn: number): Promise<string> =>
      call('execute', { query: QUERY, variables: { id: String(turn % 1000) } });
    strictEqual(await run(1), await execute(1));
    const [script, plain] = await inTurns(calls, [weft, run], [weft, execute]);
    yield [name, ...againstTarget(script, plain, 3)];
    await Promise.all([weft.stop(), backend.stop()]);
  },
};

/** A new server for each size, since a peak of memory cannot be reset. */
async function costOfRows(backend: string, rows: number): Promise<{ cpu: number; memory: number }> {
  const dir = scratch(weftFiles(backend));
  const weft = await startWeft(join(dir, 'weft.yaml'), dir);
  const call = httpCaller(weft.url);
  async function count(size: number): Promise<void> {
    const code = `const { listProducts } = await graphql('{ listProducts(size: ${size}) { category price } }');
      const counts = {};
      for (const { category } of listProducts) counts[category] = (counts[category] ?? 0) + 1;
      return Object.values(counts).reduce((sum, each) => sum + each);`;
    strictEqual(JSON.parse(await call('run', { code })).data, size);
  }
  await count(10);
  const before = await weft.gauges({ collect: true });
  const cpus: number[] = [];
  for (let round = 0; round < ROUNDS; round++) cpus.push((await measure(weft, 1, () => count(rows))).cpu);
  const { peakRss } = await weft.gauges();
  await weft.stop();
  return { cpu: percentile(cpus, 50) / 1000, memory: (peakRss - before.rss) / 1024 ** 2 };
}

const growing: Section = {
  header: ['script over rows', 'more', 'fewer', 'ratio', 'target', ''],
  cases: ['more rows'],
  async *run() {
    const backend = await startListening(BACKEND);
    const few = await costOfRows(backend.url, 10_000);
    const many = await costOfRows(backend.url, 100_000);
    const most = await costOfRows(backend.url, 200_000);
    yield ['100,000 and 10,000: CPU ms', ...againstTarget(many.cpu, few.cpu, 10)];
    yield ['added MB', ...againstTarget(many.memory, few.memory, 10)];
    yield ['200,000 and 100,000: CPU ms', ...againstTarget(most.cpu, many.cpu, 2)];
    yield ['added MB', ...againstTarget(most.memory, many.memory, 2)];
    await backend.stop();
  },
};

export const SCRIPTS: Section[] = [trivial, growing];
