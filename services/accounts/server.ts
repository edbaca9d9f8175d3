// An Apollo Federation subgraph. The bearer token `demo-u1` signs in the user u1, and so on.
import { readFileSync } from 'node:fs';
import type { IncomingHttpHeaders, Server } from 'node:http';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { GraphQLError, parse } from 'graphql';
import { graphqlServer } from '../json-server.js';
import { createShop, type User } from '../shop-data.js';

export function accountsServer(): Server {
  const { users } = createShop();
  const byId = (id: string): User | undefined => users.find((user) => user.id === id);
  const resolvers = {
    Query: {
      me(_: unknown, __: unknown, { authorization }: IncomingHttpHeaders): User {
        const user = users.find(({ id }) => authorization === `Bearer demo-${id}`);
        if (user) return user;
        throw new GraphQLError('Sign in with a bearer token: "demo-" and a user id.', {
          extensions: { code: 'UNAUTHENTICATED' },
        });
      },
      user: (_: unknown, { id }: { id: string }) => byId(id),
      usersByIds: (_: unknown, { ids }: { ids: string[] }) => users.filter(({ id }) => ids.includes(id)),
      searchUsers: (_: unknown, { name }: { name: string }) =>
        users.filter((user) => user.name.toLowerCase().includes(name.toLowerCase())),
    },
    User: { __resolveReference: ({ id }: { id: string }) => byId(id) },
  };
  const typeDefs = parse(readFileSync(new URL('./schema.graphql', import.meta.url), 'utf8'));
  return graphqlServer(buildSubgraphSchema([{ typeDefs, resolvers }]));
}
