// Four Federation subgraphs, and a join over them: five parents, a `@requires`, and two nested entity fetches.
import { composeServices } from '@apollo/composition';
import { parse } from 'graphql';
import { type Family, someOf } from './cases.js';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@requires", "@external"])';
const UNRELATED_TYPES = 220;

/** The fields that a new shape chooses among. */
export const EXTRAS = {
  Product: ['brand', 'colour', 'origin', 'material', 'season', 'size'],
  Stock: ['aisle', 'depot', 'carrier'],
  Review: ['title', 'locale', 'posted', 'mood'],
  User: ['city', 'country', 'handle', 'joined'],
};

const declared = (names: string[]): string => names.map((name) => `${name}: String`).join(' ');

export const SUBGRAPHS = {
  products: `${LINK}
    type Query { products(first: Int, offset: Int): [Product] }
    type Product @key(fields: "id") { id: ID! name: String price: Int weight: Int ${declared(EXTRAS.Product)} }`,
  inventory: `${LINK}
    type Product @key(fields: "id") {
      id: ID! price: Int @external weight: Int @external ${declared(EXTRAS.Stock)}
      shipping: Int @requires(fields: "price weight")
    }`,
  reviews: `${LINK}
    type Product @key(fields: "id") { id: ID! reviews: [Review] }
    type Review { id: ID! body: String author: User ${declared(EXTRAS.Review)} }
    type User @key(fields: "id", resolvable: false) { id: ID! }`,
  accounts: `${LINK}
    type User @key(fields: "id") { id: ID! name: String ${declared(EXTRAS.User)} }`,
};

function unrelatedSubgraph(): string {
  const numbers = [...Array(UNRELATED_TYPES).keys()];
  const types = numbers.map((n) => `type Other${n} { id: ID! name: String next: Other${(n + 1) % UNRELATED_TYPES} }`);
  return `${LINK} type Query { other: Other0 } ${types.join(' ')}`;
}

/** weft.yaml, the schemas that it names, and the same graph as a supergraph. */
export function federationFiles(url: string, { isLarge }: { isLarge: boolean }): Record<string, unknown> {
  const schemas = Object.entries({ ...SUBGRAPHS, ...(isLarge && { unrelated: unrelatedSubgraph() }) });
  const services = schemas.map(([name, sdl]) => ({ name, url: `${url}/${name}`, typeDefs: parse(sdl) }));
  const { supergraphSdl, errors } = composeServices(services);
  if (errors) throw errors[0];
  const sources = services.map((service) => [
    service.name,
    { subgraph: service.url, schema: `./${service.name}.graphql` },
  ]);
  return {
    ...Object.fromEntries(schemas.map(([name, sdl]) => [`${name}.graphql`, sdl])),
    'supergraph.graphql': supergraphSdl,
    'weft.yaml': { sources: Object.fromEntries(sources) },
  };
}

export const FEDERATED_JOIN: Family = {
  type: 'Int',
  valueAt: (turn) => turn,
  write(offset, shape) {
    const [product, stock, review, user] = someOf(Object.values(EXTRAS), shape);
    const reviews = `reviews { body ${review} author { name ${user} } }`;
    return `{ products(first: 5, offset: ${offset}) { id name ${product} shipping ${stock} ${reviews} } }`;
  },
};
