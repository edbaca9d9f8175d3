import { QueryPlanner } from '@apollo/query-planner';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PADDING, subgraph } from '../support/federation.js';
import { backend, graphqlBackend, start, textOf } from '../support/harness.js';

async function shop(more = {}, config = {}) {
  const items = await subgraph(
    `scalar Day type Query { item(id: ID, count: Int, day: Day): Item }
    type Item @key(fields: "id") { id: ID! name: String colour: String twin: Item }`,
    { Query: { item: (_, { id }) => ({ id, name: `name ${id}`, colour: `colour ${id}`, twin: { id: 'twin' } }) } },
  );
  const prices = await subgraph('type Item @key(fields: "id") { id: ID! price(unit: String): String }', {
    Item: { price: ({ id }, { unit }) => `${id} ${unit}` },
  });
  const weft = await start({
    sources: { items: { subgraph: items.url }, prices: { subgraph: prices.url }, ...more },
    ...config,
  });
  const planning = vi.spyOn(QueryPlanner.prototype, 'buildQueryPlan');
  onTestFinished(() => planning.mockRestore());
  return { ...weft, items, planning };
}

test.each([
  ['small', {}],
  ['large', { padding: PADDING }],
])('on a %s graph, other literals, names, spacing and leaves need no new plan', async (_, more) => {
  const { execute, planning, items } = await shop(more);
  expect(await execute('{ item(id: 1) { name price(unit: "EUR") } }')).toEqual({
    data: { item: { name: 'name 1', price: '1 EUR' } },
  });
  expect(await execute('query Other{it:item(id:"2"){cost:price(unit:"USD"),name:colour}}')).toEqual({
    data: { it: { cost: '2 USD', name: 'colour 2' } },
  });
  expect(planning).toHaveBeenCalledTimes(1);
  expect(items.requests.slice(-2).map(({ text }) => text.split('(')[0])).toEqual(['query', 'query Other__items__0']);

  await execute('{ item(id: 1) { name twin { price } } }');
  await execute('{ item(id: 1) { twin { twin { price } } } }');
  await execute('{ item(id: 1) { price } }');
  expect(new Set(planning.mock.contexts.slice(1)).size).toBe(1);
});

test('operations of one shape keep their own cache entries, and their own places in errors', async () => {
  const { execute, items } = await shop({}, { cache: { ttl: '1m' } });
  const before = items.requests.length;
  const nameOf = async (id, space = '') => (await execute(`{${space}item(id: ${id}) { name price } }`)).data.item.name;
  expect([await nameOf(1), await nameOf(2), await nameOf(1, '\n')]).toEqual(['name 1', 'name 2', 'name 1']);
  expect(items.requests.length - before).toBe(2);
  expect((await execute('{\n\n  item(id: 1.5) { name price } }')).errors).toMatchObject([
    { message: expect.stringContaining('1.5'), locations: [{ line: 3, column: 12 }] },
  ]);
});

test("a literal keeps its digits, and a backend's complaint names the argument", async () => {
  const bodies: string[] = [];
  const items = await backend(({ raw }) => {
    bodies.push(String(raw));
    return { errors: [{ message: 'Variable "$v0" got invalid value.', locations: [] }] };
  });
  const schema = 'scalar Long type Query { count(from: Long): Int }';
  const { weft } = await shop({ counts: { subgraph: items.url, schema } });
  for (const digits of ['9007199254740993', '9007199254740995', '0.10000000000000000001']) {
    const text = textOf(await weft.call('execute', { query: `{ count(from: ${digits}) }` }));
    expect(bodies.at(-1)).toContain(`:${digits}}`);
    expect(JSON.parse(text).errors[0].message).toContain('Argument "from"');
  }
});

test('a GraphQL server that answers alone is sent the literals as they were written', async () => {
  const server = await graphqlBackend('type Query { echo(text: String): String }', { echo: ({ text }) => text });
  const { execute } = await start({ sources: { server: { graphql: server.url } } });
  expect(await execute('{ echo(text: "hi") }')).toEqual({ data: { echo: 'hi' } });
  expect(server.requests.at(-1).text).toBe('{echo(text:"hi")}');
});
