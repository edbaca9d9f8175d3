import { expect } from 'vitest';
import { backend, start, textOf } from '../../support/harness.js';

export const BIG = '9007199254740993';
const ORDERS = Array.from({ length: 25 }, (_, id) => ({ id, state: ['NY', 'CA'][id % 2], total: id }));

/** A shop whose `/gate` answers only once three requests wait, and whose `/hang` never does. */
export async function setUp({ files = {}, ...config }: any = {}) {
  const waiting: any[] = [];
  const closed: string[] = [];
  const api = await backend(({ method, path, query, body }, response) => {
    response.on('close', () => closed.push(path));
    if (path === '/hang') return undefined;
    if (path === '/gate')
      return new Promise((resolve) => {
        if (waiting.push(resolve) === 3) for (const open of waiting) open({ id: 1 });
      });
    if (path === '/big') return `{"id":${BIG},"ratio":0.12345678901234567890123}`;
    if (method === 'POST') return body.includes('bad') ? response.writeHead(422).end('{"why":"bad"}') : { id: 77 };
    const offset = Number(query.get('offset'));
    return ORDERS.slice(offset, offset + 10);
  });
  const one = (get) => ({ get, sample: './one.json' });
  const rest = {
    orders: { get: '/orders?offset={offset}', sample: './orders.json', type: 'Order' },
    gate: one('/gate?n={n}'),
    hang: one('/hang'),
    big: { get: '/big?id={id}', sample: './big.json' },
    addNote: { post: '/notes', input: './note.json', sample: './one.json' },
  };
  const samples = {
    'orders.json': ORDERS,
    'one.json': { id: 1 },
    'big.json': `{"id":${BIG},"ratio":0.5}`,
    'note.json': { text: 'x' },
  };
  const started = await start({ sources: { api: { url: api.url, rest } }, ...config }, { ...samples, ...files });
  return {
    ...started,
    api,
    closed,
    run: (code, caller = {}) => started.call('run', { code }, caller),
    runText: async (code) => textOf(await started.weft.call('run', { code })),
    names: () => started.weft.tools.map(({ name }) => name),
  };
}

export const addNote = (text) => `graphql('mutation { addNote(input: { text: "${text}" }) { id } }')`;

export const failing = (text) => ({ errors: [{ message: expect.stringContaining(text) }] });
export const AUTH = { apiKeys: [{ name: 'ann', key: 'a'.repeat(32) }] };
export const as = (id, ...scopes) => ({ identity: { id, scopes } });
