// The server's CPU time for `execute`, on text that changes as an agent's does.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { weftFiles } from '../speed/fixture.js';
import { scratch, startListening, startWeft } from '../support/child.js';
import { httpCaller, inTurns } from '../support/load.js';
import { againstTarget, type Section } from '../support/section.js';
import { CASES, type Family, inSomeOrder } from './cases.js';
import { FEDERATED_JOIN, federationFiles } from './federation.js';
import { startHive } from './hive.js';

const TARGETS: Record<string, number> = { 'one text': 0.3, 'other literals': 0.4, 'new shape': 0.7 };
const COMPARED_ANSWERS = 20;
const PRODUCT = ['id', 'name', 'description', 'category', 'price', 'stock'];

const REST_FAMILIES: Record<string, Family> = {
  'one REST source': {
    type: 'String!',
    valueAt: String,
    write: (id, shape) =>
      `{ getProduct(id: ${id}) { ${inSomeOrder([...PRODUCT, '__typename', 'key: id', 'title: name'], shape)} } }`,
  },
  'two links': {
    type: 'String!',
    valueAt: String,
    write(id, shape) {
      const product = `product { ${inSomeOrder(PRODUCT, shape)} }`;
      const order = inSomeOrder(['id', 'quantity', 'userId', product, 'user { name email }'], Math.floor(shape / 720));
      return `{ getOrder(id: ${id}) { ${order} } }`;
    },
  },
};

/** A graph, and the operations that are sent to it. */
interface Setting {
  title: string;
  backend: URL;
  filesFor(backend: string): Record<string, unknown>;
  family: Family;
}

function besideHive({ title, backend: script, filesFor, family }: Setting): Section {
  return {
    header: [title, 'weft µs', 'Hive µs', 'ratio', 'target', ''],
    cases: Object.keys(CASES),
    async *run(cases, calls = 1500) {
      const backend = await startListening(script);
      const dir = scratch(filesFor(backend.url));
      const weft = await startWeft(join(dir, 'weft.yaml'), dir);
      const hive = await startHive(dir);
      const call = httpCaller(weft.url);
      for (const [name, requestAt] of Object.entries(CASES).filter(([each]) => cases.includes(each))) {
        const askWeft = (turn: number): Promise<string> => call('execute', requestAt(family, turn));
        const askHive = (turn: number): Promise<string> => hive.ask(requestAt(family, turn));
        const [ours, theirs] = await inTurns(calls, [weft, askWeft], [hive, askHive]);
        for (let turn = 0; turn < COMPARED_ANSWERS; turn++) {
          deepStrictEqual(JSON.parse(await askWeft(turn)).data, JSON.parse(await askHive(turn)).data);
        }
        yield [name, ...againstTarget(ours, theirs, TARGETS[name])];
      }
      await Promise.all([weft.stop(), hive.stop(), backend.stop()]);
    },
  };
}

function federated(graph: 'small' | 'large'): Setting {
  return {
    title: `Federation, ${graph} graph`,
    backend: new URL('./subgraphs.js', import.meta.url),
    filesFor: (backend) => federationFiles(backend, { isLarge: graph === 'large' }),
    family: FEDERATED_JOIN,
  };
}

function overRest([title, family]: [string, Family]): Setting {
  return { title, backend: new URL('../speed/backend.js', import.meta.url), filesFor: weftFiles, family };
}

const SETTINGS = [federated('small'), federated('large'), ...Object.entries(REST_FAMILIES).map(overRest)];

export const AD_HOC: Section[] = SETTINGS.map(besideHive);
