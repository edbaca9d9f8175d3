import { buildSchema } from 'graphql';
import { pino } from 'pino';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { createWeft } from '../../../index.js';
import { SHOP_SDL } from './shop.js';

const reviews = Array.from({ length: 300 }, (_, index) => ({ id: String(index), body: 'Sturdy.', stars: index % 5 }));
let backendCalls = 0;
const schema = buildSchema(SHOP_SDL);
(schema.getQueryType() as any).getFields().productReviews.resolve = () => {
  backendCalls++;
  return reviews;
};
const weft = await createWeft(
  { sources: { shop: { schema } }, synonyms: [['patron', 'customer']], tools: { maxResultTokens: 1000 } },
  { logger: pino({ level: 'silent' }) },
);
const textOf = async (tool, args) => ((await weft.call(tool, args)).content[0] as any).text;
afterAll(() => weft.close());

describe('an agent', () => {
  it('searches, runs the example, and pages through the result with one backend call', async () => {
    const [, query] = (await textOf('search', { query: 'the reviews of a product' })).split('# Example\n');
    let part = JSON.parse(await textOf('execute', { query }));
    const gathered = part.data.productReviews;
    expect(gathered.length).toBeLessThan(reviews.length);
    while (part.truncated) {
      part = JSON.parse(await textOf('more', { cursor: part.truncated[0].cursor }));
      gathered.push(...part.data);
    }
    expect(gathered).toEqual(reviews);
    expect(backendCalls).toBe(1);
  });

  it('is not offered a mutation that it may not run', async () => {
    expect(await textOf('search', { query: 'delete a product' })).not.toContain('deleteProduct');
    expect(await textOf('introspect', { names: ['deleteProduc'] })).not.toContain('deleteProduct');
  });

  it('is shown how to repair a query and its variables', async () => {
    const errorOf = async (args) => JSON.parse(await textOf('execute', args)).errors[0];
    expect(await errorOf({ query: '{ me { emial } }' })).toMatchObject({
      message: 'Cannot query field "emial" on type "Customer". Did you mean "email"?',
      extensions: { sdl: expect.stringContaining('email: String') },
    });
    const query = 'query ($status: OrderStatus) { orders(status: $status) { __typename } }';
    expect(await errorOf({ query, variables: { status: 'SHIPED' } })).toMatchObject({
      message: expect.stringMatching(/Did you mean "SHIPPED"\?$/),
      extensions: { sdl: 'enum OrderStatus { PENDING SHIPPED BACKORDERED }' },
    });
  });
});

describe('the search tool', () => {
  const matchesOf = async (args) => (await weft.call('search', args))._meta?.['weft/matches'];

  it.each([
    { queries: ['list the customers', 'web hooks'] },
    { queries: '["list the customers", "web hooks"]' },
    { query: 'list the customers', queries: ['web hooks'] },
    { query: ['list the customers', 'web hooks'] },
  ])('takes several queries as %j', async (args) => {
    expect(await matchesOf({ ...args, limit: 2 })).toEqual(['Query.customers', 'Query.listWebhooks']);
  });

  it.each([
    [{}, 'query: expected a string, got nothing'],
    [{ queries: [] }, 'query: expected a string, got nothing'],
    [{ queries: [{}] }, 'queries: expected a list of strings'],
    [{ queries: Array(11).fill('order') }, 'at most 10 queries'],
    [{ queries: Array(4).fill('order '.repeat(50)) }, 'limits.searchLength'],
  ])('refuses bad queries (%#)', async (args, message) => {
    expect(await textOf('search', args)).toContain(message);
  });

  it('knows the synonyms of the config', async () => {
    expect(await matchesOf({ query: 'patrons', limit: 1 })).toEqual(['Query.customers']);
  });

  it('names nothing that scopes or hide deny when nothing matches', async () => {
    const vault = buildSchema('type Secret { id: ID } type Query { secrets: [Secret] }');
    const guarded = await createWeft(
      {
        sources: { shop: { schema: buildSchema(SHOP_SDL) }, vault: { schema: vault } },
        hide: ['Query.productReviews'],
        auth: {
          apiKeys: [{ name: 'ci', key: 'sixteen-characters' }],
          scopes: { 'Query.secrets': ['admin'], 'Customer.taxNumber': ['admin'] },
        },
      },
      { logger: pino({ level: 'silent' }) },
    );
    onTestFinished(() => guarded.close());
    const answer = async (query, scopes: string[] = []) =>
      (await guarded.call('search', { query }, { identity: { id: 'someone', scopes } })).content[0]?.text;
    const nothing = await answer('zzzz');
    expect(nothing).toContain('# shop: ');
    expect(nothing).not.toMatch(/vault|Secret|Review/);
    for (const denied of ['secrets', 'vault', 'tax', 'stars']) expect(await answer(denied)).toBe(nothing);
    expect(await answer('zzzz', ['admin'])).toContain('# vault: Secret');
  });
});

it('a question puts reads first, a plural its list, and neither tells of a guarded field', async () => {
  const schema = `type Query { ticket(id: ID!): Ticket tickets: [Ticket] team: [Ticket] } type Ticket { id: ID diagnosis: String }
    type Mutation { "Opens a ticket." openTicket(title: String): Ticket }`;
  const config: any = {
    sources: { desk: { graphql: 'http://127.0.0.1:9', schema } },
    tools: { mutations: 'all' },
    auth: { apiKeys: [{ name: 'ann', key: 'the-key-that-ann-uses' }], scopes: { 'Ticket.diagnosis': ['health'] } },
  };
  const desk = await createWeft(config, { logger: pino({ level: 'silent' }) });
  onTestFinished(() => desk.close());
  const found = async (query) => (await desk.call('search', { query }))._meta?.['weft/matches'] as string[];
  expect((await found('Who opened ticket t1?'))[0]).toBe('Query.ticket');
  expect((await found('show the 5 latest tickets'))[0]).toBe('Query.tickets');
  expect(await found('diagnosis')).toEqual([]);
});
