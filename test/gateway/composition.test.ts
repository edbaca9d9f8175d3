import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { backend, cli, folder, graphqlBackend, start } from '../support/harness.js';

const users = (label) =>
  graphqlBackend(
    `scalar Date enum Role { ADMIN } input Filter { role: Role } interface Node { id: ID } union Hit = User
     type User implements Node { id: ID ${label}: Date } type Subscription { plan: String }
     schema { query: Query } type Query { user(filter: Filter): User node: Node hits: [Hit] plan: Subscription }`,
    {
      user: { [label]: label },
      node: { __typename: 'User', id: label },
      hits: [{ __typename: 'User', id: label }],
      plan: { plan: label },
    },
  );

test('the earlier source keeps a name, and the later one gets its own name in front', async () => {
  const [one, two, three] = [await users('one'), await users('two'), await users('three')];
  const { execute, weft } = await start({
    sources: { one: { graphql: one.url }, 'the-two': { graphql: two.url }, three: { graphql: three.url, prefix: 'x' } },
  });
  expect(weft.check.sources[1]?.renamed).toContainEqual({ from: 'Query.user', to: 'Query.the_two_user' });
  expect(weft.check.problems.map(({ message }) => message).join()).toContain('User is the_two_User');
  expect(weft.schema.getType('the_two_Date')).toBeUndefined();

  const second =
    'the_two_user(filter: $f) { two __typename } the_two_node { ... on the_two_User { id } t: __typename }';
  const expected = {
    the_two_user: { two: 'two', __typename: 'the_two_User' },
    the_two_node: { id: 'two', t: 'the_two_User' },
  };
  expect(await execute(`query($f: the_two_Filter) { ${second} }`, { f: { role: 'ADMIN' } })).toEqual({
    data: expected,
  });
  expect(
    await execute(
      `query($f: the_two_Filter) { ${second} user { one } xhits { ... on xUser { id } } plan { __typename } }`,
    ),
  ).toEqual({
    data: { ...expected, user: { one: 'one' }, xhits: [{ id: 'three' }], plan: { __typename: 'one_Subscription' } },
  });
});

test('include and exclude take root fields and the types that only they need', async () => {
  const schema = 'type Query { a: A adminB: B other: Int } type A { x: Int } type B { x: Int }';
  const { weft } = await start({
    sources: { api: { graphql: 'http://127.0.0.1:1', schema, include: ['a*'], exclude: ['admin*'] } },
  });
  expect(weft.check.sources[0]?.operations).toEqual([{ field: 'Query.a' }]);
  expect(weft.schema.getType('B')).toBeUndefined();
});

test('a graph with only writes still serves', async () => {
  const api = await backend(() => 1);
  const { execute } = await start({
    sources: { api: { url: api.url, rest: { save: { post: '/' } } } },
    tools: { mutations: 'all' },
  });
  expect(await execute('mutation { save }')).toEqual({ data: { save: 1 } });
  expect(await execute('{ __typename _empty }')).toEqual({ data: { __typename: 'Query', _empty: null } });
});

test.each([0, 250])('Federation subgraphs share entities, also when renamed, with %i further types', async (size) => {
  const head =
    'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@requires", "@external", "@inaccessible"])';
  const subgraph = (sdl, resolvers) =>
    graphqlBackend(buildSubgraphSchema([{ typeDefs: parse(head + sdl), resolvers }]));
  const names = await subgraph(
    'type Query { me: User } type User @key(fields: "id") { id: ID! name: String secret: Int @inaccessible }',
    {
      Query: { me: () => ({ id: 1, name: 'Ann', secret: 2 }) },
    },
  );
  const cards = await subgraph(
    'type User @key(fields: "id") { id: ID! secret: Int @external card: String @requires(fields: "secret") }',
    {
      User: { card: ({ id, secret }) => `${id}-${secret}` },
    },
  );
  const padding = Array.from(
    { length: size },
    (_, n) => `extend type User { t${n}: T${n} } type T${n} { a: Int }`,
  ).join(' ');
  const first = { graphql: 'http://127.0.0.1:1', schema: `type Query { user: User } type User { a: Int } ${padding}` };
  const { execute } = await start({
    sources: { first, names: { subgraph: names.url }, cards: { subgraph: cards.url } },
  });
  expect(await execute('{ me { __typename name card } }')).toEqual({
    data: { me: { __typename: 'names_User', name: 'Ann', card: '1-2' } },
  });
  expect((await execute('{ me { secret } }')).errors[0].message).toContain('Cannot query field "secret"');
});

test('a value that is not of its declared type passes through a planned operation too', async () => {
  const api = await backend(() => '{"n":"seven","s":12345678901234567890}');
  const other = await graphqlBackend('type Query { up: Int }', { up: 1 });
  const { weft } = await start(
    {
      sources: {
        api: { url: api.url, rest: { thing: { get: '/', sample: './s.json' } } },
        other: { graphql: other.url },
      },
    },
    { 's.json': { n: 1, s: 'x' } },
  );
  expect((await weft.call('execute', { query: '{ thing { n s } up }' })).content[0]?.text).toBe(
    '{"data":{"thing":{"n":"seven","s":12345678901234567890},"up":1}}',
  );
});

test('descriptions can be replaced, and search uses them', async () => {
  const sources = {
    api: { graphql: 'http://127.0.0.1:1', schema: 'type Query { fn1(a: Int): T other: Int } type T { x: Int }' },
  };
  const { weft } = await start({
    sources,
    descriptions: { 'Query.fn1': 'Unpaid invoices', 'Query.fn1(a:)': 'A year', T: 'An invoice' },
  });
  expect(weft.schema.getQueryType()?.getFields().fn1?.args[0]?.description).toBe('A year');
  expect((await weft.call('search', { query: 'unpaid invoices' }))._meta?.['weft/matches']).toContain('Query.fn1');
  await expect(start({ sources, descriptions: { 'Query.fn2': 'x' } })).rejects.toThrow(
    'there is no "fn2". Did you mean "fn1"?',
  );
});

test('the graph is kept on disk; an edit, a damaged copy or an unwritable folder only costs time', async () => {
  const config = { sources: { api: { graphql: 'http://127.0.0.1:1', schema: './s.graphql' } } };
  const cwd = folder({ 'weft.yaml': config, 's.graphql': 'type Query { a: Int }' });
  const schemaWith = async (dir) => (await cli(['schema'], { cwd, env: { WEFT_CACHE_DIR: dir } })).stdout;
  const cache = folder();
  const first = await schemaWith(cache);
  expect(first).toContain('a: Int');
  const kept = readdirSync(join(cache, 'v1/derived'));
  expect(kept).toHaveLength(2);
  for (const name of kept) writeFileSync(join(cache, 'v1/derived', name), 'damaged');
  expect(await schemaWith(cache)).toBe(first);
  expect(await schemaWith(join(cwd, 'weft.yaml', 'not-a-folder'))).toBe(first);
  writeFileSync(join(cwd, 's.graphql'), 'type Query { b: Int }');
  expect(await schemaWith(cache)).toContain('b: Int');
});
