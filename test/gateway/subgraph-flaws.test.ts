import { expect, test } from 'vitest';
import { subgraph } from '../support/federation.js';
import { backend, start } from '../support/harness.js';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@external", "@requires",
  "@provides", "@shareable", "@inaccessible", "@requiresScopes", { name: "@authenticated", as: "@known" }])`;
const UNUSED = 'http://127.0.0.1:9';
const auth = { apiKeys: [{ name: 'ann', key: 'k'.repeat(32) }] };
const warningsOf = (weft) => weft.check.problems.map(({ message }) => message).join('\n');
const fieldsOf = (weft, type) => Object.keys(weft.schema.getType(type).getFields());

test.each(
  [
    'type Query { ok: Int bad: Empty } type Empty',
    'type Empty {} type Outer { e: Empty } union U = Outer extend type Query { ok: Int } extend type Query { bad: U }',
    'input In enum E type Query { ok(in: In, e: E): Int bad(in: In!): Int }',
    'schema { query: Root } type Root { ok: Int ok: Int bad: Missing }',
    'interface I { id: ID! } type T implements I & Gone { id: Int } type Query { ok: Int t: T i: I bad: Gone }',
    `type E @key(fields: "id") union _Entity = E scalar _Any
     type Query { ok: Int bad: E _entities(representations: [_Any!]!): [_Entity]! }`,
  ].flatMap((sdl) => [sdl, `${LINK} ${sdl}`]),
)('a subgraph of either Federation loses only its flawed part, and says so (%#)', async (schema) => {
  const api = await backend(() => ({ data: { ok: 1 } }));
  const { execute, weft } = await start({ sources: { api: { subgraph: api.url, schema } } });
  expect(await execute('{ ok }')).toEqual({ data: { ok: 1 } });
  expect(fieldsOf(weft, 'Query')).not.toContain('bad');
  expect(warningsOf(weft)).toContain('api: Query.bad is left out');
});

test('a type that is filled by its extension is no flaw', async () => {
  const schema = 'type Query type T extend type T { a: Int } extend type Query { t: T }';
  const { weft } = await start({ sources: { api: { subgraph: UNUSED, schema } } });
  expect([fieldsOf(weft, 'T'), warningsOf(weft)]).toEqual([['a'], expect.not.stringContaining('left out')]);
});

test.each([
  ['1', 'extend type User @key(fields: "id") @key(fields: "e") { id: ID! @external'],
  ['2', `${LINK} type User @key(fields: "id") @key(fields: "e") { id: ID!`],
])('an entity of Federation %s still joins, without what needed the flawed field', async (_, opening) => {
  const users = await subgraph('type Query { me: User } type User @key(fields: "id") { id: ID! age: Int }', {
    Query: { me: () => ({ id: '1', age: 3 }) },
  });
  const bands = await subgraph('type User @key(fields: "id") { id: ID! band(of: Int): String }', {
    User: { band: ({ id }, { of }) => `band ${id} of ${of}` },
  });
  const schema = `${opening} band(of: Int): String e: Empty @external age: Int @external
    odd: Int @requires(fields: "age e") twin: User @provides(fields: "e") } type Empty`;
  const { execute, weft } = await start({
    sources: { users: { subgraph: users.url }, bands: { subgraph: bands.url, schema, fixed: { of: 2 } } },
  });
  expect(await execute('{ me { age band } }')).toEqual({ data: { me: { age: 3, band: 'band 1 of 2' } } });
  expect(fieldsOf(weft, 'User').sort()).toEqual(['age', 'band', 'id', 'twin']);
  expect(warningsOf(weft)).toContain('User.odd is left out: it needs User.e.');
});

test('what stays keeps its guards, and a guarded part can go as a whole', async () => {
  const api = await backend(() => ({ data: { t: { a: 1 }, pay: 2 } }));
  const schema = `${LINK} type Empty @known type T { a: Int hidden: Int @inaccessible }
    extend type T @requiresScopes(scopes: [["t"]]) { e: Empty }
    type Query { t: T pay(e: Empty): Int @requiresScopes(scopes: [["pay"]]) bad: Empty @known }`;
  const { execute, weft } = await start({ sources: { api: { subgraph: api.url, schema } }, auth });
  expect(fieldsOf(weft, 'T')).toEqual(['a']);
  for (const [query, scope] of [
    ['{ t { a } }', 't'],
    ['{ pay }', 'pay'],
  ]) {
    expect((await execute(query, {}, { identity: { id: 'ann' } })).errors[0].message).toContain('scope');
    expect((await execute(query, {}, { identity: { id: 'ann', scopes: [scope] } })).errors).toBeUndefined();
  }
});

test.each([
  ['type T @inaccessible', 'T would lose its @inaccessible'],
  ['type T @shareable { a: Int b: Gone @known }', 'T.b would lose its @authenticated'],
  ['type U { a: Int a: Int @requiresScopes(scopes: [["s"]]) }', 'U.a would lose its @requiresScopes'],
  ['interface I { a: Int @known z: Int } type U implements I { a: Int }', 'U.a would lose its @authenticated'],
])('a flaw is an error where leaving it out would unguard something: %s', async (flawed, loss) => {
  const sources = {
    one: { subgraph: UNUSED, schema: `${LINK} type Query { ok: Int } ${flawed}` },
    two: { subgraph: UNUSED, schema: `${LINK} type Query { t: T } type T @shareable { a: Int b: Int }` },
  };
  await expect(start({ sources, auth })).rejects.toThrow(loss);
});

test.each(['graphql', 'subgraph'])(
  "a %s type that loses its interface keeps the config's guards on it",
  async (kind) => {
    const schema =
      'type Query { u: U i: I } interface I { a: Int b: Int z: Int } type U implements I { a: Int b: Int c: Int }';
    const auth = { apiKeys: [{ name: 'ann', key: 'the-key-that-ann-uses' }], scopes: { 'I.a': ['s'] } };
    const { execute } = await start({ sources: { it: { [kind]: 'http://127.0.0.1:9', schema } }, auth, hide: ['I.b'] });
    expect((await execute('{ u { a } }')).errors[0].extensions.code).toBe('INSUFFICIENT_SCOPE');
    expect((await execute('{ u { b } }')).errors[0].extensions.code).toBe('GRAPHQL_VALIDATION_FAILED');
  },
);
