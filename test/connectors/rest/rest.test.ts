import { join } from 'node:path';
import { expect, test } from 'vitest';
import { load, serveSource, writeFiles } from '../openapi/serve-api.js';

const url = 'http://127.0.0.1:9';

function shop() {
  const dir = writeFiles({
    'order.json': {
      id: 1,
      total: 10,
      paid: true,
      note: null,
      tags: [],
      'ship-to': { city: 'Oslo' },
      byDay: { '2024-03-01': 1 },
    },
    'orders.json':
      '[{"id":2,"status":"open","ref":9007199254740993,"mixed":1},{"lines":[{"sku":"a"},{"quantity":2}],"mixed":"x"}]',
    'new.json': { productId: 1, price: 5, 'gift-note': 'hi' },
  });
  const [order, orders, input] = ['order', 'orders', 'new'].map((name) => join(dir, `${name}.json`));
  return {
    order: { get: '/orders/{id}', sample: order, type: 'Order' },
    orders: { get: '/orders?v=2&status={status}&paid={paid}&n={limit}&ids={ids}', sample: orders, type: 'Order' },
    placeOrder: { post: '/orders', input, sample: order, type: 'Order' },
    sameOrder: { get: '/orders/{id}' },
    cancel: { delete: '/orders/{id}' },
  };
}

test('types are merged over the items of a list, and over the samples that share a type', async () => {
  const { sdl, operations } = await load({ url, rest: shop() });
  expect(sdl.replace(/\s+/g, ' ').split(/(?<=\}) /)).toEqual([
    'type Query { order(id: ID!): Order orders(status: String, paid: Boolean, limit: Int, ids: [ID]): [Order] sameOrder(id: ID!): JSON }',
    'type Mutation { placeOrder(input: PlaceOrderInput): Order cancel(id: ID!): JSON }',
    'type Order { id: Int total: Float paid: Boolean note: JSON tags: JSON ship_to: OrderShipTo byDay: JSON status: String ref: BigInt mixed: JSON lines: [OrderLines] }',
    'type OrderShipTo { city: String }',
    'type OrderLines { sku: String quantity: Int }',
    'input PlaceOrderInput { productId: Int price: Float gift_note: String }',
    'scalar BigInt scalar JSON',
  ]);
  expect(operations[0]).toEqual({ field: 'Query.order', method: 'GET', path: '/orders/{id}' });
});

test('a path argument is a number or text, and stays in its segment', async () => {
  const { call } = await serveSource({ rest: shop() });
  expect((await call('{ order(id: 1) { id } }')).request.url).toBe('/v1/orders/1');
  expect((await call('{ order(id: "../o 1") { id } }')).request.url).toBe('/v1/orders/..%2Fo%201');
  expect(await call('mutation { cancel(id: "") }')).toMatchObject({ isError: true, request: undefined });
});

test('a query template is left out with its argument', async () => {
  const { call } = await serveSource({ rest: shop() });
  const urlOf = async (args) => (await call(`{ orders${args} { id } }`, { body: '[]' })).request.url;
  expect(await urlOf('')).toBe('/v1/orders?v=2');
  expect(await urlOf('(status: "a&b=c", paid: false, limit: 5, ids: [1, "x"])')).toBe(
    '/v1/orders?v=2&status=a%26b%3Dc&paid=false&n=5&ids=1,x',
  );
});

test('bodies and answers cross unchanged, also where they differ from the sample', async () => {
  const { call } = await serveSource({ rest: shop() });
  const { request, text } = await call(
    'mutation { placeOrder(input: { price: 5.5, gift_note: null }) { id total note } }',
    {
      body: '{"id":"o1","total":10.25,"note":{"by":9007199254740993}}',
    },
  );
  expect([request.method, request.body.toString()]).toEqual(['POST', '{"price":5.5,"gift-note":null}']);
  expect(text).toBe('{"data":{"placeOrder":{"id":"o1","total":10.25,"note":{"by":9007199254740993}}}}');
});

test('a sample that is missing or broken is named', async () => {
  const dir = writeFiles({ 'bad.json': '{\n"a": 1,\n}' });
  const loadSample = (name) => load({ url, rest: { a: { get: '/a', sample: join(dir, name) } } });
  await expect(loadSample('bad.json')).rejects.toThrow(/bad\.json:3: this sample is not valid JSON/);
  await expect(loadSample('none.json')).rejects.toThrow(/none\.json: there is no such file/);
});
