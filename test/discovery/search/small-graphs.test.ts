import { pino } from 'pino';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createWeft } from '../../../index.js';
import { exampleIn } from './search-in.js';

const KEYS = [{ name: 'ann', key: 'the-key-that-ann-uses' }];

async function searchOf(schema, scopes = {}) {
  const config: any = {
    sources: { api: { graphql: 'http://127.0.0.1:9', schema } },
    tools: { mutations: 'all' },
    auth: { apiKeys: KEYS, scopes },
  };
  const weft = await createWeft(config, { logger: pino({ level: 'silent' }) });
  onTestFinished(() => weft.close());
  return async (query) => {
    const { content, _meta } = await weft.call('search', { query });
    return { text: content[0]?.text, matches: _meta?.['weft/matches'] as string[] };
  };
}

it('answers a caller as if the fields that it is denied did not exist', async () => {
  const schemaWith = (root, inner) => `
    type Query { "The staff." contractors: [Contractor] "The staff." employees: [Employee] contracts: [Contractor] ${root} }
    type Contractor { id: ID } type Employee { id: ID ${inner} } type Pay { amount: Int }
    type Pays { nodes: [Pay] } union Reward = Pay`;
  const scopes = { 'Query.contacts': ['hr'], 'Employee.salary': ['hr'], 'Pay.amount': ['hr'] };
  const guarded = await searchOf(
    schemaWith('contacts: [Employee]', 'salary: Int wage: Pay bonuses: Pays prize: Reward'),
    scopes,
  );
  const absent = await searchOf(schemaWith('', ''));
  for (const query of [
    'contacts',
    'staff salary',
    'sala staff',
    'staff wage',
    'staff amount',
    'bonuses',
    'prize',
    'employee salry',
  ]) {
    expect(await guarded(query), query).toEqual(await absent(query));
  }
});

describe('a desk', () => {
  const SCHEMA = `
    enum Status { OPEN CLOSED PARKED }
    type Ticket { id: ID is_empty: Boolean }
    type Query { ticket(id: ID!): Ticket tickets(status: Status): [Ticket] queue_is_empty: Boolean }
    type Mutation { updateTicket(id: ID!): Ticket createTicket: Ticket "Delete a user." offboardUser(id: ID!): Boolean }`;

  it.each([
    ['update the tickets except ticket 3 and ticket 4', 'updateTicket(id: "<id>")'],
    ['update the ticket, not ticket id 3', 'updateTicket(id: "<id>")'],
    ["it isn't ticket 3, show ticket 4", 'ticket(id: "4")'],
    ["tickets that haven't closed", 'tickets {'],
    ['tickets with status != closed', 'tickets {'],
    ['update all tickets but t1', 'updateTicket(id: "<id>")'],
    ['delete user u1', 'offboardUser(id: "<id>")'],
    ['why can I not find ticket t5?', 'ticket(id: "t5")'],
    ["tickets that aren't closed", 'tickets {'],
    ['tickets that are not closed or parked', 'tickets {'],
    ['parked tickets rather than open', 'tickets(status: PARKED)'],
    ['how many tickets are there?', 'tickets {'],
  ])('gives for "%s" the example %s', async (query, part) => {
    const search = await searchOf(SCHEMA);
    expect(exampleIn((await search(query)).text)).toContain(part);
  });

  it('takes a bare plural for its list, and a name that ends in "empty" for no filler', async () => {
    const search = await searchOf(SCHEMA);
    expect((await search('tickets ')).matches[0]).toBe('Query.tickets');
    expect((await search('is the queue empty')).matches[0]).toBe('Query.queue_is_empty');
  });
});

it('finds an id in another source only when a link joins the two', async () => {
  const source = (schema) => ({ graphql: 'http://127.0.0.1:9', schema });
  const sources = {
    library: source('type Book { id: ID title: String } type Query { books(query: String): [Book] }'),
    press: source('type Query { quotes(bookId: ID!): [String] }'),
  };
  async function matchesWith(links) {
    const weft = await createWeft({ sources, links }, { logger: pino({ level: 'silent' }) });
    onTestFinished(() => weft.close());
    return (await weft.call('search', { query: 'quotes' }))._meta?.['weft/matches'];
  }
  expect(await matchesWith({})).toEqual(['Query.quotes']);
  expect(await matchesWith({ 'Book.said': { field: 'quotes', args: { bookId: 'id' } } })).toContain('Query.books');
});

it('reaches a nested field by its own type before an interface, and by a query before a mutation', async () => {
  const search = await searchOf(`
    interface Node { id: ID } type Parcel implements Node { id: ID grossWeight: Int }
    type Event { subject: Node } type Route { parcel: Parcel } type Receipt { stampDuty: Int }
    type Query { node(id: ID!): Node events: [Event] routes: [Route] }
    type Mutation { send: Parcel pay: Receipt }`);
  expect((await search('gross weight')).text).toContain('Query.routes > parcel > grossWeight');
  expect((await search('stamp duty')).text).toContain('Mutation.pay > stampDuty');
  const byNode = await searchOf(`
    interface Node { id: ID } type Invoice implements Node { id: ID lateFee: Int }
    type Query { node(id: ID!): Node ping: String } type Mutation { deleteInvoice: Invoice }`);
  expect((await byNode('late fee')).text).toContain('Query.node(id: ID!) > ... on Invoice > lateFee');
});

it.each([
  ['list projects', 'Query.projects'],
  ['get a user by email', 'Query.user'],
  ['get a project by id', 'Query.project'],
  ['ringtone volume', 'Settings.ringtoneVolume'],
])('puts a nested field first only when no root field answers: %s', async (query, best) => {
  const search = await searchOf(`
    type Project { id: ID name: String } type User { id: ID email: String settings: Settings }
    type Settings { projectMembersList: Boolean userEmail: String projectId: ID ringtoneVolume: Int }
    type Query { "All projects." projects: [Project] "One project." project(id: ID!): Project "One user." user(email: String!): User }`);
  expect((await search(query)).matches[0]).toBe(best);
});
