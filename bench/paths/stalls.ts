// How long one very large result keeps other calls waiting.
import { ok } from 'node:assert';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { percentile } from '../../tooling/summarize-log.js';
import { OPERATIONS, weftFiles } from '../speed/fixture.js';
import { scratch, startListening, startWeft } from '../support/child.js';
import { httpCaller } from '../support/load.js';
import type { Section } from '../support/section.js';

const TARGET_MS = 100;
const ROUNDS = 5;
const PAUSE_MS = 10;
// The second is just under the default `maxResponseSize`.
const ROWS: Record<string, number> = { '8 MB': 52_000, '31 MB': 205_000 };

export const STALLS: Section = {
  header: ['stall by a result of', 'CPU ms', 'longest other call ms', 'longest turn ms', 'target', ''],
  cases: Object.keys(ROWS),
  async *run(cases) {
    const backend = await startListening(new URL('../speed/backend.js', import.meta.url));
    const dir = scratch(weftFiles(backend.url, { limits: { time: '5m' } }));
    const weft = await startWeft(join(dir, 'weft.yaml'), dir);
    const call = httpCaller(weft.url);

    async function besideSmallCalls(rows: number): Promise<number[]> {
      const before = await weft.gauges({ collect: false, watchTurns: true });
      const query = `{ listProducts(size: ${rows}) { id name description category price stock } }`;
      let isDone = false;
      const large = call('execute', { query }).finally(() => {
        isDone = true;
      });
      let longestCall = 0;
      while (!isDone) {
        const start = performance.now();
        await call('execute', { query: OPERATIONS.One, variables: { id: '1' } });
        longestCall = Math.max(longestCall, performance.now() - start);
        await sleep(PAUSE_MS);
      }
      ok((await large).includes(`"total":${rows}`));
      const { cpu, longestTurn } = await weft.gauges();
      return [(cpu - before.cpu) / 1000, longestCall, longestTurn];
    }

    for (const name of cases) {
      const rounds: number[][] = [];
      for (let round = 0; round <= ROUNDS; round++) rounds.push(await besideSmallCalls(ROWS[name] ?? 0));
      const measured = rounds.slice(1);
      const medianOf = (column: number): number =>
        percentile(
          measured.map((figures) => figures[column] ?? 0),
          50,
        );
      const figures = [0, 1, 2].map((column) => medianOf(column).toFixed(0));
      yield [name, ...figures, String(TARGET_MS), medianOf(2) <= TARGET_MS ? 'met' : 'MISSED'];
    }
    await Promise.all([weft.stop(), backend.stop()]);
  },
};
