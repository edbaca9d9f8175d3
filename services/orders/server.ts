// Plain REST with no document: weft learns its types from the samples beside this file.
import type { Server } from 'node:http';
import { jsonServer } from '../json-server.js';
import { createShop } from '../shop-data.js';

export function ordersServer(): Server {
  const { orders, users, products } = createShop();
  return jsonServer(({ route, query, body }) => {
    if (route === 'GET /orders') {
      const found = orders.filter(
        ({ buyerId, status }) =>
          buyerId === (query.get('buyerId') ?? buyerId) && status === (query.get('status') ?? status),
      );
      return [200, found.slice(0, Number(query.get('limit') ?? found.length))];
    }
    if (route === 'POST /orders') {
      const buyer = users.find(({ id }) => id === body.buyerId);
      const product = products.find(({ id }) => id === body.productId);
      const quantity = Number(body.quantity);
      if (!buyer || !product || !Number.isInteger(quantity) || quantity < 1) {
        return [422, { message: 'An order needs a known buyerId and productId, and a quantity of 1 or more.' }];
      }
      const order = {
        id: `o${orders.length + 1}`,
        buyerId: buyer.id,
        productId: product.id,
        quantity,
        status: 'placed',
        placedAt: new Date().toISOString(),
      };
      orders.push(order);
      return [201, order];
    }
    const order = orders.find(({ id }) => route === `GET /orders/${id}`);
    return order ? [200, order] : [404, { message: 'There is no such order.' }];
  });
}
