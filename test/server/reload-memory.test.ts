import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { backend, start, write } from '../support/harness.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const schemaWith = (field) => `type Query { order: Order ${field}: Int } type Order { id: ID }`;

test('a graph that a reload has replaced is freed', async () => {
  const api = await backend(() => ({ data: { order: { id: 'o1' } } }));
  const config = {
    sources: {
      api: { graphql: api.url, schema: './api.graphql' },
      other: { url: api.url, rest: { item: { get: '/{id}' } } },
    },
    links: { 'Order.item': { field: 'item', args: { id: 'id' } } },
  };
  const { weft, dir, call } = await start(config, { 'api.graphql': schemaWith('first') });
  const replaced: WeakRef<object>[] = [];
  async function useAndReplace(field) {
    await weft.call('search', { query: 'order' });
    expect((await call('execute', { query: '{ order { item } }' })).errors).toBeUndefined();
    replaced.push(new WeakRef(weft.schema));
    write(dir, { 'api.graphql': schemaWith(field) });
    expect(await weft.reload()).toBe(true);
  }
  for (const field of ['second', 'third', 'fourth']) await useAndReplace(field);

  // An old snapshot is kept for some seconds, for the requests that hold it.
  const countKept = () => replaced.filter((graph) => graph.deref()).length;
  for (let tries = 0; tries < 30 && countKept() > 0; tries++) {
    await sleep(500);
    collectGarbage();
  }
  expect(countKept()).toBe(0);
});
