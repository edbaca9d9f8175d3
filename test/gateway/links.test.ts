import { buildSubgraphSchema } from '@apollo/subgraph';
import fc from 'fast-check';
import { parse } from 'graphql';
import { describe, expect, test } from 'vitest';
import { backend, graphqlBackend, start } from '../support/harness.js';

const ORDERS = [
  { id: 'o1', productId: 1, buyerId: 'u2', gifts: [2, 9, 1], meta: { referrer: 'u1' }, parentId: null },
  { id: 'o2', productId: 1, buyerId: 'u1', gifts: [], meta: null, parentId: 'o1' },
  { id: 'o3', productId: null, buyerId: 'gone', gifts: null, meta: { referrer: 'u2' }, parentId: 'o2' },
  { id: 'o4', productId: 2, buyerId: null, gifts: [1], meta: { referrer: null }, parentId: 'o2' },
];
const USERS = [
  { id: 'u1', name: 'Ann', team: 'a', favouriteId: '2' },
  { id: 'u2', name: 'Bo', team: 'a', favouriteId: '1' },
];
const LINKS = {
  'Order.product': { field: 'product', args: { id: 'productId' } },
  'Order.giftProducts': { field: 'product', args: { id: 'gifts' } },
  'Order.buyer': { field: 'users', args: { ids: 'buyerId' }, match: 'id' },
  'Order.referrer': { field: 'users', args: { ids: 'meta.referrer' }, match: 'id' },
  'Order.parent': { field: 'order', args: { id: 'parentId' } },
  'User.favourite': { field: 'product', args: { id: 'favouriteId' } },
  'User.colleagues': { field: 'teams', args: { names: 'team' }, match: 'members.team', many: true },
  'Product.order': { field: 'order', args: { id: 'lastOrder' } },
};

async function shop({ links = LINKS, federation = 2, ...more }: any = {}) {
  const orders = await backend(({ path }) =>
    path === '/orders' ? ORDERS : ORDERS.find(({ id }) => path.endsWith(id)),
  );
  const catalog = await graphqlBackend(
    'type Query { product(id: ID!, loud: Boolean): Product } type Product { id: ID! name: String! lastOrder: ID }',
    {
      product: ({ id, loud }) => (id < 3 ? { id, name: loud ? `P${id}!` : `p${id}`, lastOrder: 'o4' } : null),
    },
  );
  const typeDefs =
    parse(`${federation === 2 ? 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3")' : ''}
    type Query { users(ids: [ID!]!): [User!]! teams(names: [String]): Teams }
    type Teams { members: [User] }
    type User @${federation === 2 ? 'federation__' : ''}key(fields: "id") { id: ID! name: String team: String favouriteId: ID }`);
  const resolvers = {
    Query: {
      users: (_, { ids }) => USERS.filter(({ id }) => ids.includes(id)).reverse(),
      teams: () => ({ members: USERS }),
    },
  };
  const accounts = await graphqlBackend(buildSubgraphSchema([{ typeDefs, resolvers }]));
  const rest = {
    orders: { get: '/orders', sample: './orders.json', type: 'Order' },
    order: { get: '/orders/{id}', sample: './order.json', type: 'Order' },
  };
  const sources = {
    orders: { url: orders.url, rest },
    catalog: { graphql: catalog.url, retries: 0 },
    accounts: { subgraph: accounts.url },
    ...more.sources,
  };
  const started = await start({ ...more, sources, links }, { 'orders.json': ORDERS, 'order.json': ORDERS[0] });
  return { ...started, orders, catalog, accounts };
}

// Past a size, each operation is planned on a slice of the supergraph.
const padding = Array.from({ length: 250 }, (_, n) => `type T${n} { next: T${(n + 1) % 250} id: ID }`).join(' ');
const LARGE = { sources: { large: { graphql: 'http://127.0.0.1:1', schema: `type Query { t: T0 } ${padding}` } } };

describe.each([
  ['Federation 2', {}],
  ['Federation 1', { federation: 1 }],
  ['a large graph', LARGE],
])('with %s', (_, options) => {
  test('equal keys are fetched once, a null key not at all, and a batch in one call with gaps as null', async () => {
    const { execute, catalog, accounts } = await shop(options);
    expect((await execute('{ orders { product { name } buyer { name } } }')).data.orders).toEqual([
      { product: { name: 'p1' }, buyer: { name: 'Bo' } },
      { product: { name: 'p1' }, buyer: { name: 'Ann' } },
      { product: null, buyer: null },
      { product: { name: 'p2' }, buyer: null },
    ]);
    expect(catalog.requests.map(({ variables }) => variables)).toEqual([{ _key0: '1' }, { _key0: '2' }]);
    expect(accounts.requests.map(({ variables }) => variables)).toEqual([{ _key0: ['u2', 'u1', 'gone'] }]);
  });

  test('links chain across sources and within one, through lists, objects, aliases and fragments', async () => {
    const { execute } = await shop(options);
    const query = `query($loud: Boolean, $no: Boolean = false) { order(id: "o3") {
      parent { parent { id ...Gifts parent { id } } }
      referrer { colleagues { name colleagues { id } } favourite { a: name order { product(loud: $loud) { name } } } }
      buyer @include(if: $no) { id }
    } } fragment Gifts on Order { g: giftProducts { __typename name } }`;
    const team = [{ id: 'u1' }, { id: 'u2' }];
    expect(await execute(query, { loud: true })).toEqual({
      data: {
        order: {
          parent: {
            parent: {
              id: 'o1',
              g: [{ __typename: 'Product', name: 'p2' }, null, { __typename: 'Product', name: 'p1' }],
              parent: null,
            },
          },
          referrer: {
            colleagues: [
              { name: 'Ann', colleagues: team },
              { name: 'Bo', colleagues: team },
            ],
            favourite: { a: 'p1', order: { product: { name: 'P2!' } } },
          },
        },
      },
    });
  });
});

test('a large batch goes in chunks', async () => {
  const { execute, accounts } = await shop({ links: { 'Order.buyer': { ...LINKS['Order.buyer'], chunk: 2 } } });
  expect((await execute('{ orders { buyer { id } } }')).data.orders.map(({ buyer }) => buyer?.id)).toEqual([
    'u2',
    'u1',
    undefined,
    undefined,
  ]);
  expect(accounts.requests).toHaveLength(2);
});

test('a source that is down spoils only its own fields, with one error', async () => {
  const { execute, catalog } = await shop();
  catalog.stop();
  const { data, errors } = await execute(
    '{ orders { id product { name } giftProducts { id } buyer { name } } product(id: 1) { id } }',
  );
  expect(data.orders[0]).toEqual({ id: 'o1', product: null, giftProducts: [null, null, null], buyer: { name: 'Bo' } });
  expect(errors).toMatchObject([
    {
      message: expect.stringMatching(/^catalog (could not be reached|did not answer)/),
      extensions: { source: 'catalog' },
    },
  ]);
});

test('fan-out stops at limits.upstreamCalls', async () => {
  const { execute, logs } = await shop({ limits: { upstreamCalls: 2 } });
  expect((await execute('{ orders { giftProducts { id } } }')).errors).toMatchObject([
    { message: expect.stringContaining('limits.upstreamCalls') },
  ]);
  expect(logs.at(-1).upstreamCalls).toBe(2);
});

test.each([
  ['within a source', `users(ids: ["u1"]) ${'{ colleagues '.repeat(15)} { name } ${'}'.repeat(15)}`],
  [
    'across sources',
    `users(ids: ["u1"]) { colleagues { colleagues { favourite { order { product { order { referrer { name } ${'}'.repeat(7)}`,
  ],
])('a result that links would blow up %s stops at limits.linkedSize', async (_, field) => {
  const { execute } = await shop({ limits: { linkedSize: 200 } });
  expect((await execute(`{ ${field} }`)).errors).toMatchObject([
    { message: expect.stringContaining('limits.linkedSize') },
  ]);
});

test('a link can use a root field that is hidden from callers', async () => {
  const { execute } = await shop({ hide: ['Query.product', 'Order.productId'] });
  expect(await execute('{ order(id: "o1") { product { name } } }')).toEqual({
    data: { order: { product: { name: 'p1' } } },
  });
  expect((await execute('{ product(id: 1) { id } }')).errors[0].message).toContain('Cannot query field "product"');
  expect((await execute('{ order(id: "o1") { productId } }')).errors[0].message).toContain(
    'Cannot query field "productId"',
  );
});

test.each([
  [{ 'Ordr.x': { field: 'product' } }, 'Ordr is not an object type that a link can start from. Did you mean "Order"?'],
  [{ 'Order.x': { field: 'prodct' } }, 'Query has no field "prodct". Did you mean "product"?'],
  [{ 'Order.x': { field: 'product', args: { ids: 'id' } } }, 'Query.product has no argument "ids". Did you mean "id"?'],
  [
    { 'Order.x': { field: 'product', args: { id: 'productID' } } },
    'Order has no field "productID". Did you mean "productId"',
  ],
  [{ 'Order.x': { field: 'product' } }, 'Query.product needs its argument "id".'],
  [{ 'Order.id': { field: 'product' } }, 'Order already has a field "id".'],
  [
    { 'Order.x': { field: 'product', args: { id: 'meta' } } },
    'meta is an object. Name a field inside it, as in meta.referrer.',
  ],
  [{ 'Order.x': { field: 'product', args: { id: 'id' }, match: 'id' } }, 'match needs an argument that takes a list'],
])('a wrong link is refused: %j', async (links, message) => {
  await expect(shop({ links })).rejects.toThrow(message);
});

test('likely links are proposed', async () => {
  expect((await shop({ links: {} })).weft.check.proposedLinks).toEqual([
    { link: 'Order.product', field: 'product', args: { id: 'productId' } },
  ]);
});

test.each([{}, LARGE])('an operation sent straight to its source gives what the gateway gives', async (options) => {
  const { execute } = await shop(options);
  const leaves = (names) =>
    fc
      .array(
        fc.tuple(
          fc.constantFrom('', 'alias'),
          fc.constantFrom(...names),
          fc.constantFrom('', '', '@skip(if: $yes)', '@include(if: $yes)'),
          fc.boolean(),
        ),
        { minLength: 1, maxLength: 5 },
      )
      .map((fields) =>
        fields
          .map(
            ([alias, [name, inner = ''], directive, wrap]: any) =>
              `${wrap ? '... {' : ''} ${alias && `${name}2:`} ${name} ${directive} ${inner} ${wrap ? '}' : ''}`,
          )
          .join(' '),
      );
  const roots = fc.oneof(
    leaves([['id'], ['gifts'], ['__typename'], ['productId'], ['meta', '{ referrer }']]).map(
      (fields) => `orders { ${fields} id }`,
    ),
    fc
      .tuple(fc.nat(4), leaves([['id'], ['name'], ['__typename']]))
      .map(([id, fields]) => `product(id: ${id}) { ${fields} id }`),
  );
  const property = fc.asyncProperty(roots, fc.boolean(), async (root, yes) => {
    const direct = await execute(`query($yes: Boolean!) { ${root} t: __typename @skip(if: $yes) }`, { yes });
    // A field of another source makes it a planned operation.
    const planned = await execute(
      `query($yes: Boolean!) { ${root} t: __typename @skip(if: $yes) users(ids: []) { id } }`,
      { yes },
    );
    const { users, ...data } = planned.data;
    expect(users).toEqual([]);
    expect({ ...planned, data }).toEqual(direct);
  });
  await fc.assert(property, { seed: 7, numRuns: 40 });
});
