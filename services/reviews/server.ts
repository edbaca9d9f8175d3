// Plain GraphQL, with a Relay connection.
import { readFileSync } from 'node:fs';
import type { Server } from 'node:http';
import { buildSchema } from 'graphql';
import { graphqlServer } from '../json-server.js';
import { createShop } from '../shop-data.js';

export function reviewsServer(): Server {
  const shop = createShop();
  return graphqlServer(buildSchema(readFileSync(new URL('./schema.graphql', import.meta.url), 'utf8')), {
    reviews({ productId, first, after }: { productId?: string; first: number | null; after?: string }) {
      const all = shop.reviews.filter((review) => review.productId === (productId ?? review.productId));
      const start = all.findIndex(({ id }) => id === after) + 1;
      const page = all.slice(start, start + (first ?? 10));
      return {
        edges: page.map((node) => ({ cursor: node.id, node })),
        pageInfo: { hasNextPage: start + page.length < all.length, endCursor: page.at(-1)?.id },
        totalCount: all.length,
        averageRating: all.length > 0 ? all.reduce((sum, { rating }) => sum + rating, 0) / all.length : null,
      };
    },
  });
}
