// The same parts as their own guides join them: Mesh's resolvers, under Apollo Gateway and Server, behind the SDK's handler.
import '../../gateway/no-telemetry.js';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { composeServices } from '@apollo/composition';
import { ApolloGateway, LocalGraphQLDataSource } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { toNodeHandler } from '@modelcontextprotocol/node';
import { createMcpHandler, McpServer } from '@modelcontextprotocol/server';
import { loadGraphQLSchemaFromOpenAPI } from '@omnigraph/openapi';
import { type GraphQLResolveInfo, type GraphQLSchema, isObjectType, parse, printType } from 'graphql';
import { z } from 'zod';
import { DOCUMENTS, OPERATIONS } from './fixture.js';

const FEDERATION = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key"])';
const JOINS: Record<string, { sdl: string; field?: string; key?: string; root?: string }> = {
  orders: {
    sdl: 'extend type Order @key(fields: "productId", resolvable: false) @key(fields: "userId", resolvable: false)',
  },
  catalog: {
    sdl: 'type Order @key(fields: "productId") { productId: String product: Product }',
    field: 'product',
    key: 'productId',
    root: 'getProduct',
  },
  users: {
    sdl: 'type Order @key(fields: "userId") { userId: String user: User }',
    field: 'user',
    key: 'userId',
    root: 'getUser',
  },
};

async function subgraph(
  name: string,
  document: object,
): Promise<{ name: string; url: string; typeDefs: ReturnType<typeof parse>; schema: GraphQLSchema }> {
  const mesh = await loadGraphQLSchemaFromOpenAPI(name, { source: document as never, endpoint: process.argv[2] });
  const types = Object.values(mesh.getTypeMap()).filter((type) => isObjectType(type) && !type.name.startsWith('__'));
  const roots = mesh.getQueryType()?.getFields() ?? {};
  const { sdl = '', field, key = '', root = '' } = JOINS[name] ?? {};
  const typeDefs = parse([FEDERATION, ...types.map(printType), sdl].join('\n'));
  const join = (order: Record<string, string>, _: unknown, context: unknown, info: GraphQLResolveInfo): unknown =>
    roots[root]?.resolve?.({}, { id: order[key] }, context, info);
  const resolvers = {
    Query: Object.fromEntries(Object.values(roots).map((each) => [each.name, each.resolve])),
    ...(field && { Order: { [field]: join } }),
  };
  return {
    name,
    url: `local:${name}`,
    typeDefs,
    schema: buildSubgraphSchema([{ typeDefs, resolvers: resolvers as never }]),
  };
}

const subgraphs = await Promise.all(Object.entries(DOCUMENTS).map(([name, document]) => subgraph(name, document)));
const { supergraphSdl, errors } = composeServices(subgraphs);
if (errors) throw errors[0];
const buildService = ({ name }: { name: string }): LocalGraphQLDataSource =>
  new LocalGraphQLDataSource(subgraphs.find((each) => each.name === name)?.schema as GraphQLSchema);
const apollo = new ApolloServer({ gateway: new ApolloGateway({ supergraphSdl, buildService }) });
await apollo.start();

const inputSchema = z.object({ id: z.string().optional(), offset: z.number().optional() });
const handler = toNodeHandler(
  createMcpHandler(() => {
    const server = new McpServer({ name: 'default-wiring', version: '1' });
    for (const [name, query] of Object.entries(OPERATIONS)) {
      server.registerTool(name, { inputSchema }, async (variables) => {
        const { body } = await apollo.executeOperation({ query, variables });
        return { content: [{ type: 'text', text: JSON.stringify(body.kind === 'single' && body.singleResult) }] };
      });
    }
    return server;
  }),
);
const server = createServer(handler).listen(0, '127.0.0.1', () =>
  console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`),
);
