import { buildSchema, parse, validate } from 'graphql';
import { describe, expect, it } from 'vitest';
import { runDemoExamples } from '../../../bench/search/demo-examples.js';
import { exampleIn, searchIn } from './search-in.js';
import { shop } from './shop.js';

describe('the example', async () => {
  const search = await searchIn(shop);

  it.each([
    ['get a product, not product 3 but product 4', 'getProduct(id: "4")'],
    ['get product p7', 'getProduct(id: "p7")'],
    ['get the product with ID 42', 'getProduct(id: "42")'],
    ['search products for "a \\ b"', 'searchProducts(query: "a \\\\ b")'],
    ['list the customers named Greta Silva', 'customers(name: "Greta Silva")'],
    ['list shipped orders', 'status: SHIPPED'],
    ['place an order for customer c9', 'customerId: "c9"'],
    ['the carrier name of order o1', 'carrier { name'],
  ])('for %s holds %s', (query, part) => {
    const example = exampleIn(search(query).text);
    expect(example).toContain(part);
    expect(validate(shop, parse(example))).toEqual([]);
  });

  it('selects the payload, and neither flags nor plumbing', async () => {
    const ask = await searchIn(
      buildSchema(`
        interface Node { nodeId: ID! }
        type Post implements Node { nodeId: ID!, ${'abcdefghijkl'.replace(/./g, 'is$&: Boolean ')} id: Int, body: String }
        type PostsEdge { cursor: String, node: Post }
        type CreatePostPayload { clientMutationId: String, query: Query, postEdge: PostsEdge, success: Boolean, post: Post }
        type Query { query: Query!, node(nodeId: ID!): Node, allPosts: [Post] }
        type Mutation { createPost(body: String!): CreatePostPayload }`),
    );
    const { text } = ask('create a post');
    expect(exampleIn(text)).toMatch(/ post \{ .*id body \}/);
    expect(exampleIn(text)).not.toContain('postEdge');
    expect(text).not.toMatch(/query: Query|nodeId|clientMutationId/);
    expect(ask('query the node of all posts').matches).not.toEqual(expect.arrayContaining(['Query.query']));
  });

  it("returns what is needed in eight of the demo's ten tasks, the README's among them", async () => {
    const enough = (await runDemoExamples()).filter(({ isEnough }) => isEnough).map(({ question }) => question);
    expect(enough.length).toBeGreaterThanOrEqual(8);
    expect(enough).toContain('Who placed order o1, what did they buy, and how is it rated?');
  });
});
