import { connect, graphqlBackend, start } from '../../support/harness.js';

const SDL = `
  type Query { products(first: Int): [Product!]!, product(id: ID!): Product, cart: [String!]!, banner: String }
  type Mutation { addToCart(id: ID!): Int, emptyCart: Int }
  type Product { id: ID!, title: String, cost: String, maker: Maker, broken: String }
  type Maker { name: String, phone: String }
`;

/** Every value that a test marks private holds "SECRET". */
const product = (id) => ({
  id,
  title: `Product ${id}`,
  cost: `SECRET-cost-${id}`,
  maker: { name: 'Acme', phone: 'SECRET-phone' },
  broken() {
    throw new Error(`cannot subtract SECRET-cost-${id}`);
  },
});

export const operation = (body, tool?, rest = {}) => ({
  body,
  tools: [tool ?? []].flat().map((tool) => (typeof tool === 'string' ? { name: tool, description: `${tool}.` } : tool)),
  ...rest,
});

export const manifest = (operations, rest = {}) => ({
  format: 'apollo-ai-app-manifest',
  version: '1',
  hash: 'abc',
  resource: 'index.html',
  operations,
  ...rest,
});

export const MANIFEST = 'apps/store/.application-manifest.json';

export const builtApp = (operations, rest = {}) => ({
  [MANIFEST]: manifest(operations, rest),
  'apps/store/index.html': '<p>store</p>',
});

/** weft over a small shop, with these files beside its config. */
export async function store(files, config = {}, options = {}) {
  const cart: string[] = [];
  const shop = await graphqlBackend(SDL, {
    products: ({ first = 2 }) => Array.from({ length: first }, (_, index) => product(`p${index + 1}`)),
    product: ({ id }) => product(id),
    cart: () => cart,
    banner: 'Sale',
    addToCart: ({ id }) => cart.push(id),
    emptyCart: () => cart.splice(0).length,
  });
  const started = await start({ sources: { shop: { graphql: shop.url } }, ...config }, files, options);
  const url = await started.serve();
  async function open(query = 'app=store&appTarget=mcp', headers = {}) {
    const client = await connect(url, headers, `/mcp?${query}`);
    return {
      client,
      call: (name, args = {}): Promise<any> => client.callTool({ name, arguments: args }),
      tools: async (): Promise<any> =>
        Object.fromEntries((await client.listTools()).tools.map((tool) => [tool.name, tool])),
      page: async (uri = 'ui://widget/store#abc'): Promise<any> => (await client.readResource({ uri })).contents[0],
    };
  }
  const problems = () =>
    started.weft.check.problems.map(
      ({ severity, where, message }) => `${severity} ${where?.replace(/.*apps\//, '')}: ${message}`,
    );
  return { ...started, shop, cart, url, open, problems };
}

/** All of a result that a host may show the model. */
export const modelSees = ({ content, structuredContent }) => JSON.stringify([content, structuredContent]);
