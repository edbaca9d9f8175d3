// The four subgraphs on graphql-js, each under its name as a path.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { type DocumentNode, execute, type GraphQLSchema, parse } from 'graphql';
import { LRUCache } from 'lru-cache';
import { EXTRAS, SUBGRAPHS } from './federation.js';

type Row = Record<string, unknown>;

const extras = (names: string[], id: unknown): Row => Object.fromEntries(names.map((name) => [name, `${name} ${id}`]));
const product = (id: number): Row => ({
  id,
  name: `Product ${id}`,
  price: id % 977,
  weight: id % 53,
  ...extras(EXTRAS.Product, id),
});
const review = (id: number): Row => ({ id, body: `Review ${id}`, author: { id }, ...extras(EXTRAS.Review, id) });

const RESOLVERS: Record<keyof typeof SUBGRAPHS, object> = {
  products: {
    Query: {
      products: (_: unknown, { first, offset }: { first: number; offset: number }) =>
        Array.from({ length: first }, (_, n) => product(offset + n)),
    },
  },
  inventory: {
    Product: {
      __resolveReference: ({ id, price, weight }: Row) => ({
        shipping: Number(price) + Number(weight),
        ...extras(EXTRAS.Stock, id),
      }),
    },
  },
  reviews: { Product: { reviews: ({ id }: Row) => [review(Number(id) * 2), review(Number(id) * 2 + 1)] } },
  accounts: { User: { __resolveReference: ({ id }: Row) => ({ id, name: `User ${id}`, ...extras(EXTRAS.User, id) }) } },
};

const schemas = new Map(
  Object.entries(SUBGRAPHS).map(([name, sdl]) => [
    `/${name}`,
    buildSubgraphSchema([{ typeDefs: parse(sdl), resolvers: RESOLVERS[name as keyof typeof SUBGRAPHS] as never }]),
  ]),
);
const documents = new LRUCache<string, DocumentNode>({ max: 1000, memoMethod: (query) => parse(query) });

const server = createServer({ keepAliveTimeout: 600_000 }, async (request, response) => {
  const { query, variables } = JSON.parse(await text(request));
  const schema = schemas.get(request.url ?? '') as GraphQLSchema;
  const result = await execute({ schema, document: documents.memo(query), variableValues: variables });
  response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
}).listen(0, '127.0.0.1', () => console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`));
