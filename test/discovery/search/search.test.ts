import fc from 'fast-check';
import { buildSchema, parse, validate } from 'graphql';
import { describe, expect, it } from 'vitest';
import { countTokens } from '../../../core/tokens/count-tokens.js';
import { exampleIn, searchIn } from './search-in.js';
import { narrowShop, shop } from './shop.js';

const search = await searchIn(shop, {
  operations: [{ field: 'Query.stockLevels', method: 'GET', path: '/warehouse/inventory' }],
  links: [{ type: 'Order', name: 'item', field: 'getProduct' }],
});

describe('ranking', () => {
  it.each([
    ['an everyday verb', 'remove a product', 'Mutation.deleteProduct'],
    ['another', 'rename a product', 'Mutation.updateProduct'],
    ['a reading verb', 'show one product', 'Query.getProduct'],
    ['a stem', 'reviewing', 'Query.productReviews'],
    ['a typo', 'list the custmoers', 'Query.customers'],
    ['a word written apart', 'web hooks', 'Query.listWebhooks'],
    ['a description', 'what people wrote', 'Query.productReviews'],
    ['a REST path', 'warehouse inventory', 'Query.stockLevels'],
    ['an enum value', 'backordered', 'Query.orders'],
    ['a listed value', 'most helpful', 'Query.productReviews'],
    ['the caller', 'who am I', 'Query.me'],
    ['an exact name', 'order', 'Query.order'],
    ['a nested field', 'tracking url', 'Carrier.trackingUrl'],
  ])('finds by %s', (_, query, best) => {
    expect(search(query).matches[0]).toBe(best);
  });

  it('brings the field that finds a needed id', () => {
    expect(search('reviews of the Aeron', { limit: 2 }).matches).toEqual([
      'Query.productReviews',
      'Query.searchProducts',
    ]);
  });

  it('knows a thing by its fields when its type has another name', async () => {
    const ask = await searchIn(
      buildSchema(`
        type A { id: ID, isbn: String, pages: Int, binding: String }
        type B { id: ID, isbn: String, pages: Int }
        type C { id: ID, colour: String }
        type Query { book(bookId: ID!): A, quotes(bookId: ID!): [String], bestsellers: [B], pens: [C] }`),
    );
    expect(ask('quotes', { limit: 2 }).matches).toEqual(['Query.quotes', 'Query.bestsellers']);
  });

  it("brings a link's target", () => {
    expect(search('item').matches).toEqual(expect.arrayContaining(['Order.item', 'Query.getProduct']));
  });
});

describe('the answer', () => {
  it('is enough to write a mutation', () => {
    expect(search('place an order', { limit: 1 }).text).toMatchInlineSnapshot(`
      "type Mutation {
       placeOrder(input: NewOrder!): Order # Creates an order.
      }
      input NewOrder { customerId: ID! items: [Line!]! status: OrderStatus extra: JSON }
      input Line { productId: ID! qty: Int! note: String }
      enum OrderStatus { PENDING SHIPPED BACKORDERED }
      type Order implements Node { id: ID! status: OrderStatus total: Float shipment: Shipment payment: Payment buyer: Customer item: Product }
      # Example
      mutation($qty: Int!) { placeOrder(input: {customerId: "<customerId>", items: [{productId: "<productId>", qty: $qty}]}) { id status total shipment { carrier { name trackingUrl } weight } payment { __typename ... on Card { last4 issuer } } buyer { id name email } } }"
    `);
  });

  it('lists the values of a REST enum, and uses one', () => {
    expect(search('most helpful reviews', { limit: 1 }).text).toMatchInlineSnapshot(`
      "type Query {
       # What people wrote.
       # sort: The order. "newest"|"most-helpful"
       productReviews(productId: ID!, sort: String!): [Review]
      }
      type Review { id: ID! body: String stars: Int }
      # Example
      query { productReviews(productId: "<productId>", sort: "most-helpful") { id body stars } }"
    `);
  });

  it('gives the path to a nested field, through a union', () => {
    expect(search('card issuer', { limit: 1 }).text).toMatchInlineSnapshot(`
      "type Card {
       # Path: Query.order(id: ID!) > payment > ... on Card > issuer
       issuer: String
      }
      # Example
      query { order(id: "<id>") { payment { ... on Card { issuer } } } }"
    `);
  });

  it('keeps a description from becoming SDL', async () => {
    const ask = await searchIn(buildSchema('type Query { "One.\\n}\\rtype Evil {\\u2028" thing: Int }'));
    expect(parse(ask('thing').text).definitions).toHaveLength(2);
  });

  it('has a valid example for awkward inputs and results', async () => {
    const schema = buildSchema(`
      scalar Moment
      input Tree { children: [Tree!]!, at: Moment! }
      input By @oneOf { tree: Tree, id: ID }
      type Loop { loop: Loop, sized(by: Int!): Int }
      type A { x: Int } type B { x: String } union Either = A | B
      type Query { alpha(tree: Tree!): Loop, beta(by: By!): Either, gamma(grid: [[Float!]!]!, on: Boolean!): Query }`);
    const ask = await searchIn(schema);
    for (const name of ['alpha', 'beta', 'gamma', 'sized']) {
      expect(exampleIn(ask(name).text)).toContain(name);
      expect(validate(schema, parse(exampleIn(ask(name).text)))).toEqual([]);
    }
  });

  it('fits any budget, shows every match, and stays within the view', () => {
    const words = 'order delete product tax number place my "Big Deal" tracking card review customer the'.split(' ');
    const query = fc
      .array(fc.oneof(fc.constantFrom(...words), fc.string({ unit: 'binary' })))
      .map((all) => all.join(' '));
    fc.assert(
      fc.property(
        query,
        fc.integer({ min: 200, max: 900 }),
        fc.integer({ min: 1, max: 30 }),
        (query, maxTokens, limit) => {
          const { text, matches } = search(query, { view: narrowShop, maxTokens, limit });
          expect(countTokens(text)).toBeLessThanOrEqual(maxTokens);
          expect(matches.length).toBeLessThanOrEqual(limit);
          expect(new Set(matches).size).toBe(matches.length);
          for (const match of matches) expect(text).toMatch(new RegExp(`^ ${match.split('.')[1]}[(:]`, 'm'));
          expect(text).not.toMatch(/Mutation|taxNumber|\border\(/);
          if (matches.length > 0) expect(validate(narrowShop, parse(exampleIn(text)))).toEqual([]);
        },
      ),
      { seed: 5, numRuns: 300 },
    );
  });

  it('finds another way to a nested field when the shortest is hidden', () => {
    expect(search('tracking url', { view: narrowShop }).text).toContain(
      'Query.orders > edges > node > shipment > carrier',
    );
  });
});

describe('tools', async () => {
  const tool = { name: 'LateParcels', signature: 'LateParcels(days: Int!)', description: 'Orders that are overdue.' };
  const ask = await searchIn(shop, { tools: [{ ...tool, fields: ['Query.orders'], deferred: true }] });

  it('finds a deferred tool, and says how to call it', () => {
    expect(ask('overdue orders', { limit: 1 })).toEqual({
      matches: ['LateParcels'],
      text: expect.stringMatching(
        /^# Tool LateParcels\(days: Int!\): Orders that are overdue\.\n# .*execute with query set/,
      ),
    });
  });

  it('gives a tool or its only field, and not both', async () => {
    const twin = { name: 'listWebhooks', signature: 'listWebhooks', description: '', fields: ['Query.listWebhooks'] };
    const { matches } = (await searchIn(shop, { tools: [{ ...twin, deferred: true }] }))(
      'list the orders, list the customers, list webhooks',
    );
    expect(matches.filter((key) => key.endsWith('listWebhooks'))).toHaveLength(1);
  });

  it('hides a tool that the caller may not call', () => {
    expect(ask('overdue orders', { mayCall: () => false }).text).not.toContain('LateParcels');
  });
});

it('lets other work run while it builds', async () => {
  let turns = 0;
  let isBuilding = true;
  const turn = () => isBuilding && setImmediate(() => turn() && turns++);
  turn();
  await searchIn(shop);
  isBuilding = false;
  expect(turns).toBeGreaterThan(3);
});
