// A curated call through an MCP and a gRPC source, beside the same call by the protocol's own client.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { scratch, startListening, startWeft } from '../support/child.js';
import { type Call, httpCaller, inTurns } from '../support/load.js';
import { againstTarget, type Section } from '../support/section.js';
import { PROTO } from './store.js';

const KINDS: Record<string, { source(url: string): object; call: string }> = {
  mcp: { source: (url) => ({ mcp: url }), call: 'item(id: $id)' },
  grpc: { source: (url) => ({ grpc: url, proto: './store.proto', reads: ['item'] }), call: 'item(input: { id: $id })' },
};

export const PROCEDURES: Section = {
  header: ['source kind', 'weft µs', 'direct client µs', 'ratio'],
  cases: Object.keys(KINDS),
  async *run(cases, calls = 1000) {
    for (const [kind, { source, call }] of Object.entries(KINDS).filter(([each]) => cases.includes(each))) {
      const protos = scratch({ 'store.proto': PROTO });
      const backend = await startListening(new URL('./store-server.js', import.meta.url), kind, protos);
      const direct = await startListening(new URL('./direct-client.js', import.meta.url), kind, protos, backend.url);
      const dir = scratch({
        'store.proto': PROTO,
        'operations/Item.graphql': `query Item($id: String!) { ${call} { id name stock } }`,
        'weft.yaml': { sources: { store: source(backend.url) } },
      });
      const weft = await startWeft(join(dir, 'weft.yaml'), dir);
      const asking = (caller: Call) => (turn: number) => caller('Item', { id: String(turn) });
      const askWeft = asking(httpCaller(weft.url));
      const askDirect = asking(httpCaller(direct.url));
      deepStrictEqual(JSON.parse(await askWeft(1)), JSON.parse(await askDirect(1)));
      const [ours, theirs] = await inTurns(calls, [weft, askWeft], [direct, askDirect]);
      yield [kind, ...againstTarget(ours, theirs)];
      await Promise.all([weft.stop(), direct.stop(), backend.stop()]);
    }
  },
};
