import { composeServices } from '@apollo/composition';
import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { subgraph } from '../../support/federation.js';
import {
  cli,
  connect,
  folder,
  graphqlBackend,
  resultOf,
  serving,
  start,
  textOf,
  write,
} from '../../support/harness.js';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@external", "@requires", "@inaccessible", "@requiresScopes", "@authenticated"])`;
const USERS = `type Query { "The signed-in person." me: User } enum Role { USER ROOT @inaccessible }
  type User @key(fields: "id") { id: ID! name: String role: Role salary: Int @inaccessible email: String }`;
const BANDS = 'type User @key(fields: "id") { id: ID! salary: Int @external band: String @requires(fields: "salary") }';

async function shop() {
  const users = await subgraph(USERS, {
    Query: { me: () => ({ id: '1', name: 'Ada', role: 'ROOT', salary: 9, email: 'a@b' }) },
  });
  const bands = await subgraph(BANDS, { User: { band: ({ salary }) => `band ${salary}` } });
  const guarded = USERS.replace('email: String', 'email: String @requiresScopes(scopes: [["pii"]])');
  const compose = (bandsUrl) =>
    composeServices([
      { name: 'users', url: users.url, typeDefs: parse(LINK + guarded) },
      { name: 'pay.bands', url: bandsUrl, typeDefs: parse(LINK + BANDS) },
    ]).supergraphSdl as string;
  return { users, bands, compose };
}

test('serves its subgraphs with their guards and descriptions, at other URLs too, and others link to them', async () => {
  const { bands, users, compose } = await shop();
  const notes = await graphqlBackend('type Query { note(by: ID): String }', { note: ({ by }) => `by ${by}` });
  const { execute, weft, dir } = await start(
    {
      sources: {
        shop: {
          supergraph: './all.graphql',
          subgraphs: { 'pay.bands': { url: bands.url, headers: { 'x-pay': 'k' } } },
          headers: { 'x-all': 'a' },
        },
        users: { graphql: notes.url },
      },
      links: { 'User.note': { field: 'note', args: { by: 'id' } } },
      auth: { apiKeys: [{ name: 'ann', key: 'k'.repeat(32) }] },
    },
    { 'all.graphql': compose('http://127.0.0.1:1') },
  );
  expect(weft.check.sources.map(({ name }) => name)).toEqual(['pay_bands', 'shop_users', 'users']);
  expect(await execute('{ me { name band note } }')).toEqual({
    data: { me: { name: 'Ada', band: 'band 9', note: 'by 1' } },
  });
  expect([users, bands].map(({ requests: [{ headers }] }) => [headers['x-all'], headers['x-pay']])).toEqual([
    ['a', undefined],
    ['a', 'k'],
  ]);
  expect((await execute('{ me { salary } }')).errors[0].message).toContain('Cannot query field');
  expect(JSON.stringify(await execute('{ me { role } }'))).not.toContain('ROOT');
  expect((await execute('{ me { email } }', {}, { identity: { id: 'ann' } })).errors[0].message).toContain('pii');
  expect((await execute('{ me { email } }', {}, { identity: { id: 'ann', scopes: ['pii'] } })).data.me.email).toBe(
    'a@b',
  );
  expect(textOf(await weft.call('introspect', { names: ['Query.me'] }))).toContain('The signed-in person.');
  write(dir, { 'all.graphql': compose(bands.url).replace('The signed-in', 'Any') });
  await weft.reload();
  expect(weft.schema.getQueryType()?.getFields().me.description).toBe('Any person.');
});

test('is detected by weft serve', async () => {
  const { bands, compose } = await shop();
  const { url } = await serving(['serve', 'supergraph.graphql'], {
    cwd: folder({ 'supergraph.graphql': compose(bands.url) }),
  });
  const result = await (await connect(url)).callTool({ name: 'execute', arguments: { query: '{ me { band } }' } });
  expect(resultOf(result)).toEqual({ data: { me: { band: 'band 9' } } });
});

test.each([
  [
    '@join__directive(graphs: [USERS], name: "link", args: {url: "x"}) @link(url: "https://specs.apollo.dev/connect/v0.1")',
    '@connect',
  ],
  ['@transport(kind: "rest", subgraph: "users", location: "http://127.0.0.1:1")', '@transport'],
  ['@link(url: "https://example.com/acl/v1.0", for: SECURITY)', 'acl/v1.0 for SECURITY'],
  ['{', 'no supergraph'],
])('refuses a schema with %s', async (directive, name) => {
  const text = (await shop()).compose('http://127.0.0.1:1').replace(/^schema/m, `schema ${directive}`);
  const cwd = folder({ 'weft.yaml': { sources: { shop: { supergraph: './all.graphql' } } }, 'all.graphql': text });
  const { code, stdout, stderr } = await cli(['check'], { cwd });
  expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(new RegExp(`all.graphql.*${name}`))]);
});

test('keeps deprecations, and an override from a subgraph that weft renames', async () => {
  const link = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@override"]) ';
  const [before, after] = [
    'type Query { v: String old: Int @deprecated(reason: "Use v.") }',
    'type Query { v: String @override(from: "my.p", label: "percent(100)") }',
  ];
  const [p, q] = await Promise.all(['old', 'new'].map((v) => graphqlBackend('type Query { v: String }', { v })));
  const { supergraphSdl } = composeServices([
    { name: 'my.p', url: p.url, typeDefs: parse(link + before) },
    { name: 'q', url: q.url, typeDefs: parse(link + after) },
  ]);
  const { execute, weft } = await start(
    { sources: { shop: { supergraph: './all.graphql' } } },
    { 'all.graphql': supergraphSdl },
  );
  expect(await execute('{ v }')).toEqual({ data: { v: 'new' } });
  expect(weft.schema.getQueryType()?.getFields().old.deprecationReason).toBe('Use v.');
});

test('a glob is warned of once, and only when it matches nothing in any subgraph', async () => {
  const { supergraphSdl } = composeServices(
    ['users', 'orders', 'parts'].map((name) => ({
      name,
      url: 'http://127.0.0.1:1',
      typeDefs: parse(`type Query { ${name}: Int }`),
    })),
  );
  const source = { supergraph: './all.graphql', include: ['users', 'order*'], exclude: ['partz'] };
  const cwd = folder({ 'weft.yaml': { sources: { shop: source } }, 'all.graphql': supergraphSdl });
  const { problems } = JSON.parse((await cli(['check', '--json'], { cwd })).stdout);
  expect(problems.filter(({ severity }) => severity === 'warning').map(({ message }) => message)).toEqual([
    expect.stringMatching(/^"partz" in exclude matches no operation of shop\..*parts/),
  ]);
});
