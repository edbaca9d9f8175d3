// REST with an OpenAPI document, behind an API key.
import type { Server } from 'node:http';
import { jsonServer } from '../json-server.js';
import { createShop } from '../shop-data.js';

export function catalogServer(): Server {
  const { products } = createShop();
  const key = process.env.CATALOG_KEY || 'demo-catalog-key';
  return jsonServer(({ route, query, headers }) => {
    if (headers['x-api-key'] !== key) return [401, { message: 'The API key is missing or wrong.' }];
    if (route === 'GET /products') {
      const offset = Number(query.get('offset') ?? 0);
      const found = products
        .filter(({ name }) => name.toLowerCase().includes(query.get('q')?.toLowerCase() ?? ''))
        .filter(({ category }) => category === (query.get('category') ?? category));
      return [200, found.slice(offset, offset + Number(query.get('limit') ?? 20))];
    }
    const product = products.find(({ id }) => route === `GET /products/${id}`);
    return product ? [200, product] : [404, { message: 'There is no such product.' }];
  });
}
