import fc from 'fast-check';
import { buildSchema, lexicographicSortSchema, printSchema } from 'graphql';
import { expect, test } from 'vitest';
import compose from '../../gateway/compose/compose.js';
import { graphqlBackend, start } from '../support/harness.js';

const PLAIN = `"Things." type Query { thing(id: ID!, kind: Kind = BIG): Thing any(filter: Filter = { tags: ["a"] }): [Any!] node: Node }
  type Mutation { make(raw: JSON): Made } type Made { thing: Thing old: Int @deprecated(reason: "Gone.") }
  interface Node { id: ID! } type Thing implements Node { id: ID! ownerId: ID kind: Kind } type Other implements Node { id: ID! }
  type Loose { "Said \\"twice\\"." raw: JSON } union Any = Thing | Loose
  enum Kind { "Large." BIG SMALL @deprecated } input Filter { tags: [String!] inner: Filter } scalar JSON`;
const SOURCES = [
  { name: 'shop', sdl: PLAIN },
  { name: 'again', sdl: PLAIN },
  { name: 'users', sdl: 'type Query { user(id: ID!): User count: Int } type User { id: ID! raw: JSON } scalar JSON' },
  { name: 'writes', sdl: 'type Mutation { ping: Int }' },
  { name: 'hidden', sdl: 'directive @inaccessible on FIELD_DEFINITION type Query { a: Int b: Int @inaccessible }' },
  { name: 'loop', sdl: 'type Query { b2: Box } type Box { id: ID query: Query }' },
  { name: 'fed', sdl: 'type Query { part: Part } type Part @key(fields: "id") { id: ID! }', federated: true },
];
const LINKS = ['Thing.owner', 'Part.owner', 'Box.owner', 'User.friend'];

test('what is set aside gives the schema that composing all of it gives', async () => {
  const sorted = (sdl) => printSchema(lexicographicSortSchema(buildSchema(sdl, { assumeValid: true })));
  const outline = ({ api, federation, owners, links }) => ({
    api: printSchema(buildSchema(api.join('\n'))),
    federation: { ...federation, hierarchy: sorted(federation.hierarchy) },
    owners,
    links,
  });
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(SOURCES, { minLength: 1 }), fc.subarray(LINKS), async (chosen, linked) => {
      const links = Object.fromEntries(linked.map((name) => [name, { field: 'user', args: { id: 'id' }, fixed: {} }]));
      const input: any = { sources: chosen.map((source) => ({ federated: false, ...source })), links };
      expect(outline(await compose(input))).toEqual(outline(await compose({ ...input, isThorough: true })));
    }),
    { seed: 19, numRuns: 40 },
  );
});

test.each([{}, { 'Thing.owner': { field: 'user', args: { id: 'ownerId' } } }])(
  'one operation reaches several sources, with the links %j',
  async (links) => {
    const thing = { __typename: 'Thing', id: 't', kind: 'BIG' };
    const root = { any: [thing, { __typename: 'Loose', raw: 1 }], node: thing, count: 2, make: { thing }, ping: 3 };
    const sources = {};
    for (const { name, sdl } of SOURCES.slice(0, 3)) sources[name] = { graphql: (await graphqlBackend(sdl, root)).url };
    const { execute } = await start({ sources, links, tools: { mutations: 'all' } });
    expect(
      await execute(
        '{ count any { ... on Thing { kind } ... on Loose { raw } } again_node { ... on again_Thing { id } } }',
      ),
    ).toEqual({
      data: { count: 2, any: [{ kind: 'BIG' }, { raw: 1 }], again_node: { id: 't' } },
    });
    expect(await execute('mutation { make(raw: 1) { thing { id } } again_make { thing { kind } } }')).toEqual({
      data: { make: { thing: { id: 't' } }, again_make: { thing: { kind: 'BIG' } } },
    });
  },
);
