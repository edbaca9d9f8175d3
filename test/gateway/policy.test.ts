import { getIntrospectionQuery } from 'graphql';
import { describe, expect, test } from 'vitest';
import { graphqlBackend, post, start, textOf } from '../support/harness.js';

const SDL = `type Query { node(text: String): Node } type Node { id: ID next: Node } type Admin { purgeAll(really: Boolean): Int }
  type Mutation { rename: Int deleteNode: Int undelete: Int admin: Admin }`;
const OPERATIONS = {
  'operations/a.graphql': 'query Read { node { id } }\nmutation Rename { rename }\nmutation Drop { deleteNode }',
};

async function open(more) {
  const api = await graphqlBackend(SDL, {
    node: { id: 1 },
    rename: 1,
    deleteNode: 1,
    undelete: 1,
    admin: { purgeAll: 1 },
  });
  const started = await start({ sources: { api: { graphql: api.url } }, ...more }, OPERATIONS);
  const url = `${await started.serve()}/graphql`;
  return { ...started, api, url, graphql: (query) => post(url, { query }) };
}

test.each([
  ['none', [], []],
  ['curated', ['Rename', 'Drop'], []],
  ['safe', ['Rename'], ['a: rename', 'undelete']],
  ['all', ['Rename', 'Drop'], ['a: rename', 'undelete', '...{ a: deleteNode }', 'admin { purgeAll(really: true) }']],
  [['un*'], [], ['undelete']],
])('mutations: %j holds for tools, execute and /graphql alike', async (mutations, tools, adHoc) => {
  const { weft, execute, graphql, api } = await open({ tools: { mutations } });
  expect(weft.tools.filter(({ name }) => /Rename|Drop/.test(name)).map(({ name }) => name)).toEqual(tools);
  for (const field of ['a: rename', 'undelete', '...{ a: deleteNode }', 'admin { purgeAll(really: true) }']) {
    const isAllowed = adHoc.includes(field);
    expect((await execute(`mutation { ${field} }`)).errors?.[0].message, field).toEqual(
      isAllowed ? undefined : expect.stringContaining('tools.mutations'),
    );
    expect((await graphql(`mutation { ${field} }`)).status).toBe(isAllowed ? 200 : 403);
  }
  expect(api.requests).toHaveLength(adHoc.length * 2);
  expect(textOf(await weft.call('introspect', { names: ['Mutation'] })).includes('deleteNode')).toBe(
    mutations === 'all',
  );
});

test('with discovery off only curated operations run, however they are spelled', async () => {
  const { weft, graphql, api } = await open({ tools: { discovery: false } });
  expect(weft.tools.map(({ name }) => name)).toEqual(['more', 'Read', 'Rename', 'Drop']);
  expect((await graphql('query Read {\n node{id} # same\n}')).json).toEqual({ data: { node: { id: '1' } } });
  for (const query of [
    'query Read { node { id next { id } } }',
    'mutation Rename { deleteNode }',
    '{ __schema { types { name } } }',
    '{ nod }',
  ]) {
    expect((await graphql(query)).json.errors).toMatchObject([
      { message: 'Only curated operations run here (tools.discovery is off).' },
    ]);
  }
  expect(api.requests).toHaveLength(1);
});

test('/graphql speaks GraphQL over HTTP', async () => {
  const { graphql, url } = await open({});
  expect((await graphql(getIntrospectionQuery())).json.data.__schema.queryType.name).toBe('Query');
  expect(await graphql('{ nod }')).toMatchObject({
    status: 400,
    json: { errors: [{ locations: [{ line: 1, column: 3 }], extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }] },
  });
  expect((await graphql('{')).text).not.toContain('stacktrace');
  const get = (query, headers = { 'apollo-require-preflight': '1' }) =>
    fetch(`${url}?${new URLSearchParams({ query })}`, { headers });
  expect(await (await get('{ node { id } }')).json()).toEqual({ data: { node: { id: '1' } } });
  expect((await get('mutation Rename { rename }')).status).toBe(405);
  expect((await get('{ node { id } }', {} as any)).status).toBe(400);
  expect((await post(url, [{ query: '{ node { id } }' }])).status).toBe(400);
});

test('validateOnly checks the operation and its variables, and runs nothing', async () => {
  const { call, api } = await open({});
  expect(await call('execute', { query: '{ node { id } }', validateOnly: true })).toEqual({ data: null, valid: true });
  expect(
    (await call('execute', { query: 'query($t: String!) { node(text: $t) { id } }', validateOnly: 'true' })).errors[0]
      .message,
  ).toContain('"$t"');
  expect(api.requests).toEqual([]);
});

describe('limits', () => {
  const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join(' ');
  test.each([
    ['limits.depth', `{ node ${'{ next '.repeat(25)} { id } ${'}'.repeat(25)} }`],
    ['limits.depth', `{ node ${'{ next '.repeat(3000)} { id } ${'}'.repeat(3000)} }`],
    ['limits.operationSize', `{ node(text: "${'x'.repeat(300_000)}") { id } }`],
    ['limits.operationTokens', `{ node(text: [${times(20_000, () => 1)}]) { id } }`],
    ['limits.aliases', `{ ${times(101, (n) => `a${n}: node { id }`)} }`],
    ['limits.aliases', `{ __schema { ${times(3, (n) => `a${n}: types { name }`)} } }`],
    [
      'limits.fields',
      `{ node { ...F0 } } ${times(40, (n) => `fragment F${n} on Node { ...F${n + 1} ...F${n + 1} }`)} fragment F40 on Node { id }`,
    ],
    ['limits.fields', `{ ${times(500, () => 'node { id }')} }`],
    ['within itself', '{ node { ...F } } fragment F on Node { next { ...F } }'],
  ])('an operation past %s is refused by name', async (limit, query) => {
    const { execute, graphql, api } = await open({});
    expect((await execute(query)).errors[0].message).toContain(limit);
    expect((await graphql(query)).json.errors[0].message).toContain(limit);
    expect(api.requests).toEqual([]);
  });

  test('so are a large body, a long search and a slow call', async () => {
    const { url, call } = await open({ limits: { bodySize: '1kb' } });
    expect(await post(url, { query: ' '.repeat(200_000) })).toMatchObject({
      status: 413,
      text: expect.stringContaining('limits.bodySize'),
    });
    expect((await call('search', { query: 'a '.repeat(1000) })).errors[0].message).toContain('limits.searchLength');
    const stuck = await graphqlBackend('type Query { a: Int }', { a: () => new Promise(() => {}) });
    const slow = await start({ sources: { api: { graphql: stuck.url } }, limits: { time: '200ms' } });
    expect((await slow.execute('{ a }')).errors[0].message).toContain('limits.time');
  });
});
