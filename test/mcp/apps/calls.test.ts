import { describe, expect, test } from 'vitest';
import { post, resultOf, toolCall } from '../../support/harness.js';
import { builtApp, modelSees, operation, store } from './store.js';

const PRODUCT = 'query One($id: ID!) { product(id: $id) { id title } }';
const ADD = 'mutation Add($id: ID!) { addToCart(id: $id) }';
const CART = 'query Cart { cart }';

describe('a call', () => {
  const show = {
    name: 'Show One',
    description: 'One product.',
    extraInputs: [{ name: 'reason', type: 'string', description: 'Why', required: true }],
    extraOutputs: { view: 'detail' },
  };
  const files = builtApp([
    operation(PRODUCT, show),
    operation(ADD, 'Add'),
    operation(CART, 'Cart', { prefetchID: 'c' }),
  ]);

  test('answers with the result and all that is prefetched, and is cached and logged', async () => {
    const { open, logs, shop } = await store(files, { cache: { ttl: '1m' }, tools: { outputSchema: true } });
    const app = await open();
    await app.tools();
    const result = { data: { product: { id: 'p1', title: 'Product p1' } } };
    for (const reason of ['first', 'second']) {
      expect(await app.call('Show_One', { id: 'p1', reason })).toEqual({
        content: [{ type: 'text', text: JSON.stringify(result) }],
        structuredContent: {
          result,
          prefetch: { c: { data: { cart: [] } } },
          toolName: 'Show_One',
          extra: { view: 'detail' },
        },
        _meta: { toolName: 'Show One' },
      });
    }
    expect(shop.requests).toHaveLength(2);
    expect(logs.filter(({ msg }) => msg === 'tool call')).toMatchObject([
      { tool: 'Show_One', ok: true, upstreamCalls: 2, cache: 'miss' },
      { tool: 'Show_One', ok: true, upstreamCalls: 0, cache: 'hit' },
    ]);
  });

  test('prefetches after a write, and does not run its own operation twice', async () => {
    const { open, shop } = await store(files);
    const app = await open();
    expect((await app.call('Add', { id: 'p2' })).structuredContent.prefetch.c.data.cart).toEqual(['p2']);
    expect((await app.call('Cart')).structuredContent.prefetch.c.data.cart).toEqual(['p2']);
    expect(shop.requests).toHaveLength(3);
  });

  test.each([
    [{ id: 'p1' }, 'reason: expected string, got nothing.'],
    [{ id: 'p1', reason: 4 }, 'reason: expected string.'],
    [{ id: 'p1', reasn: '' }, 'This tool has no argument "reasn". Did you mean "reason"?'],
  ])('checks its extra inputs: %j', async (args, message) => {
    const app = await (await store(files)).open();
    expect(resultOf(await app.call('Show_One', args))).toEqual({ errors: [{ message }] });
  });

  test('is cut for the model, and whole for the page', async () => {
    const many = (name) => `query ${name} { products(first: 400) { id title } }`;
    const { open } = await store(builtApp([operation(many('A'), 'A'), operation(many('B'), [], { prefetchID: 'b' })]), {
      tools: { maxResultTokens: 500 },
    });
    const answer = await (await open()).call('A');
    expect(answer.structuredContent.result).toEqual(resultOf(answer));
    expect(resultOf(answer).truncated).toMatchObject([{ path: ['products'], total: 400 }]);
    expect(answer.structuredContent.prefetch.b).toEqual({
      truncated: [{ path: [], lost: 'too large; the page has it' }],
    });
    const { result, prefetch } = answer._meta.structuredContent;
    expect([result.data.products.length, prefetch.b.data.products.length]).toEqual([400, 400]);
  });
});

describe('@private', () => {
  test.each([
    ['a field', '{ products { id cost @private } }'],
    ['an alias', '{ all: products { id price: cost @private } }'],
    ['an object', '{ products { id maker @private { phone } } }'],
    ['a field of a fragment', '{ products { id ...F } } fragment F on Product { maker { name phone @private } }'],
    ['a spread', '{ products { id ...F @private } } fragment F on Product { ...G } fragment G on Product { cost }'],
    ['a fragment', '{ products { id ...F } } fragment F on Product @private { cost }'],
    ['an inline fragment', '{ products { id ... on Product @private { cost } } }'],
    ['one of two selections', '{ products { cost id } products { cost @private } products { cost } }'],
    ['a field that fails', '{ products { id broken @private } }'],
    ["a field that another's error quotes", '{ products { id cost @private broken } }'],
  ])('on %s reaches only the page', async (_, body) => {
    const files = builtApp([operation(`query Q ${body}`, 'Q', { prefetchID: 'q' }), operation('{ banner }', 'Banner')]);
    const { open, logs } = await store(files, { cache: { ttl: '1m' } });
    const app = await open();
    const answers = [
      await app.call('Q'),
      await app.call('Banner'),
      await app.call('execute', { query: `query Q ${body}` }),
      await app.call('execute', { query: `query Q ${body}`.replaceAll('@private', '') }),
      await app.call('execute', { query: `query Q ${body}`.replaceAll('@private', '').replace('{', '{ __typename') }),
      await app.call('execute', { query: 'Q' }),
      await app.call('execute', { query: `query NotInTheManifest ${body}` }),
    ];
    for (const answer of answers) {
      expect(modelSees(answer)).toContain('p1');
      expect(modelSees(answer)).not.toContain('SECRET');
      expect(JSON.stringify(answer._meta.structuredContent)).toContain('SECRET');
    }
    expect(JSON.stringify(logs)).not.toContain('SECRET');
  });

  test('is not behind a cursor', async () => {
    const files = builtApp([operation('{ products(first: 300) { id cost @private } }', 'Q')]);
    const app = await (await store(files, { tools: { maxResultTokens: 500 } })).open();
    let part = resultOf(await app.call('Q'));
    const items = part.data.products;
    while (part.truncated) {
      part = resultOf(await app.call('more', { cursor: part.truncated[0].cursor }));
      items.push(...part.data);
    }
    expect(items).toEqual(Array.from({ length: 300 }, (_, index) => ({ id: `p${index + 1}` })));
  });

  test('leaves the model a mistake in its own arguments', async () => {
    const files = builtApp([operation('query Q($id: ID!) { product(id: $id) { cost @private } }', 'Q')]);
    const app = await (await store(files)).open();
    expect(resultOf(await app.call('Q')).errors[0].message).toMatch(/^Variable "\$id"/);
  });
});

describe('the policy', () => {
  const files = builtApp([operation(PRODUCT), operation(ADD, 'Add'), operation(CART, 'Cart', { prefetchID: 'c' })]);
  const id = { id: 'p1' };

  test("without discovery, execute runs the page's own operations and no others", async () => {
    const { open, url, cart } = await store(files, { tools: { discovery: false } });
    const app = await open();
    expect((await app.tools()).execute).toMatchObject({
      _meta: { ui: { visibility: ['app'] } },
      annotations: { readOnlyHint: false },
    });
    const run = async (query) => (await app.call('execute', { query, variables: id })).structuredContent;
    expect(await run(PRODUCT.replaceAll(' ', '\n'))).toEqual({ data: { product: { id: 'p1', title: 'Product p1' } } });
    expect(await run(ADD)).toEqual({ data: { addToCart: 1 } });
    for (const other of [PRODUCT.replace('title', 'cost'), 'mutation Add { emptyCart }', `${ADD} query { banner }`])
      expect((await run(other)).errors[0].message).toBe("Only this app's own operations run here.");

    await expect((await open('')).call('execute', { query: CART })).rejects.toThrow('Unknown tool');
    expect((await post(`${url}/graphql?app=store`, { query: ADD, variables: id })).status).toBe(403);
    expect(cart).toEqual(['p1']);
  });

  test("with curated mutations, only the app's own are run, and only under its name", async () => {
    const { open, cart } = await store(files, { tools: { mutations: 'curated' } });
    const [app, plain] = [await open(), await open('')];
    expect((await app.call('execute', { query: ADD, variables: id })).isError).toBeUndefined();
    expect((await app.call('execute', { query: 'mutation { emptyCart }' })).isError).toBe(true);
    expect((await plain.call('execute', { query: ADD, variables: id })).isError).toBe(true);
    expect((await app.call('execute', { query: ADD, variables: id, validateOnly: true })).structuredContent.valid).toBe(
      true,
    );
    expect(cart).toEqual(['p1']);
  });

  test('with no mutations, an app has none', async () => {
    const { open, cart } = await store(files, { tools: { mutations: 'none' } });
    const app = await open();
    expect(await app.tools()).not.toHaveProperty('Add');
    expect((await app.call('execute', { query: ADD, variables: id })).isError).toBe(true);
    expect(cart).toEqual([]);
  });

  test("a tool's scopes also hold for execute and for a prefetch", async () => {
    const apiKeys = [
      { name: 'guest', key: 'guest-key-0123456789', scopes: ['buy'] },
      { name: 'owner', key: 'owner-key-0123456789', scopes: ['cart'] },
    ];
    const { open, url } = await store(files, { auth: { apiKeys, scopes: { Cart: ['cart'], Add: ['buy'] } } });
    const headers = { 'x-api-key': apiKeys[0].key };
    const guest = await open(undefined, headers);
    const denial = { errors: [{ message: 'Cart needs the scope cart.' }] };
    expect(await guest.tools()).not.toHaveProperty('Cart');
    expect((await post(`${url}/mcp?app=store`, toolCall('Cart'), headers)).status).toBe(403);
    expect((await guest.call('execute', { query: CART })).structuredContent).toMatchObject(denial);
    expect((await guest.call('Add', id)).structuredContent.prefetch.c).toMatchObject(denial);
    const owner = await open(undefined, { 'x-api-key': apiKeys[1].key });
    expect((await owner.call('Cart')).structuredContent.result).toEqual({ data: { cart: ['p1'] } });
  });

  test('what a plugin refuses or drops cannot be had through execute', async () => {
    const plugin = `
      export const transformTools = (tools) => tools.filter(({ name }) => name !== 'Cart');
      export const toolCall = (call, next) => (call.tool === 'Add' ? call.refuse('Closed.') : next());`;
    const { open, shop } = await store(
      { ...files, 'plugin.mjs': plugin },
      { plugins: ['./plugin.mjs'], tools: { discovery: false } },
    );
    const app = await open();
    expect(resultOf(await app.call('Add', id))).toEqual({ errors: [{ message: 'Closed.' }] });
    expect((await app.call('execute', { query: ADD, variables: id })).structuredContent).toEqual({
      errors: [{ message: 'Closed.' }],
    });
    expect((await app.call('execute', { query: CART })).isError).toBe(true);
    expect(shop.requests).toEqual([]);
  });
});
