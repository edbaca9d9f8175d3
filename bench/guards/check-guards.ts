import { pino } from 'pino';
import { createWeft, type WeftConfig } from '../../index.js';
import { startBackends } from './backends.js';
import { type Generated, generateOperation } from './generate.js';
import { createReference, type Reference } from './reference.js';
import { siblingsOf } from './siblings.js';
import type { World } from './world.js';

export const PATHS = ['direct', 'planned', 'sliced'] as const;
export type Path = (typeof PATHS)[number];

const GUARDED = ['Order.buyerId', 'User.role', 'User.salary'];
const ONE_SOURCE_EACH = [
  ['me', 'user', 'users', 'search', 'named', 'rename'],
  ['product', 'products', 'bump'],
  ['orders', 'latest'],
];
const PADDING_TYPES = 220;

export interface Violation extends Generated {
  seed: number;
  problem: string;
}

/** Runs the operations of some seeds on one path, and gives those for which the property does not hold. */
export async function checkGuards(path: Path, { from, count }: { from: number; count: number }): Promise<Violation[]> {
  const world: World = { secret: '', writes: 0 };
  const backends = await startBackends(world);
  const weft = await createWeft(configFor(path, backends.url), { logger: pino({ level: 'silent' }) });
  const reference = createReference(weft.schema, world);
  const options = {
    schema: reference.schema,
    guarded: GUARDED,
    rootGroups: path === 'direct' ? ONE_SOURCE_EACH : undefined,
  };

  async function ask(operation: Generated, secret: string): Promise<string> {
    Object.assign(world, { secret, writes: 0 });
    const { content } = await weft.call('execute', { ...operation }, { identity: { id: 'guest' } });
    return content[0]?.text ?? '';
  }

  const violations: Violation[] = [];
  try {
    for (let seed = from; seed < from + count; seed++) {
      const original = generateOperation(seed, options);
      for (const operation of [original, ...siblingsOf(original, reference.schema)]) {
        const first = await ask(operation, 'FIRST-SECRET');
        const second = await ask(operation, 'other secret');
        const problem = findLeak(first, second) ?? findDifference(first, operation, reference);
        if (problem) violations.push({ seed, ...operation, problem });
      }
    }
  } finally {
    await weft.close();
    backends.close();
  }
  return violations;
}

function findLeak(first: string, second: string): string | undefined {
  // Requests that run side by side report their errors in the order in which they end.
  const settled = (text: string): string => {
    const { data, errors = [] } = JSON.parse(text);
    return JSON.stringify([data, errors.map((error: unknown) => JSON.stringify(error)).sort()]);
  };
  if (settled(first) === settled(second) && !/FACTORY|Ghost/.test(first)) return undefined;
  return `The answer shows what is guarded:\n${first}\n${second}`;
}

function findDifference(text: string, { query, variables }: Generated, reference: Reference): string | undefined {
  const { data, errors = [] } = JSON.parse(text) as { data?: unknown; errors?: { path?: unknown[] }[] };
  const expected = reference.run(query, variables);
  const both = `\nweft:       ${text}\ngraphql-js: ${JSON.stringify(expected)}`;
  if (JSON.stringify(data) !== JSON.stringify(expected.data)) return `The data differs:${both}`;
  if (errors.length > 0 !== (expected.errors !== undefined)) return `Only one has errors:${both}`;
  const failing = new Set(reference.runToTheEnd(query, variables).errors?.map(({ path }) => String(path)));
  return errors.every(({ path }) => failing.has(String(path))) ? undefined : `An error has a wrong path:${both}`;
}

function configFor(path: Path, url: string): WeftConfig {
  const numbers = [...Array(PADDING_TYPES).keys()];
  const padding = `type Query { pad: Pad0 } ${numbers.map((n) => `type Pad${n} { next: Pad${(n + 1) % PADDING_TYPES} }`).join(' ')}`;
  const links = {
    'Order.buyer': { field: 'user', args: { id: 'buyerId' } },
    'Line.product': { field: 'products', args: { skus: 'sku' }, match: 'sku' },
    'Product.maker': { field: 'user', args: { id: 'makerId' } },
    'Product.same': { field: 'product', args: { sku: 'sku' } },
  };
  return {
    sources: {
      users: { subgraph: `${url}/users` },
      ...(path !== 'direct' && { perks: { subgraph: `${url}/perks` } }),
      catalog: { graphql: `${url}/catalog` },
      orders: { openapi: `${url}/orders/openapi.json`, url: `${url}/orders` },
      ...(path === 'sliced' && { padding: { graphql: `${url}/unused`, schema: padding } }),
    },
    links: path === 'direct' ? {} : links,
    hide: ['Product.makerId', 'Card.number', ...(path === 'sliced' ? ['Query.pad'] : [])],
    auth: {
      apiKeys: [{ name: 'unused', key: 'a key that nobody sends' }],
      scopes: Object.fromEntries(GUARDED.map((coordinate) => [coordinate, ['pii']])),
    },
    tools: { mutations: 'all', maxResultTokens: 10_000_000 },
    limits: { aliases: 1000 },
  };
}
