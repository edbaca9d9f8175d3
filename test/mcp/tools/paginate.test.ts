import { expect, test } from 'vitest';
import { backend, graphqlBackend, start } from '../../support/harness.js';

const ITEMS = Array.from({ length: 7 }, (_, id) => ({ id }));
const from = (offset) => ITEMS.slice(Number(offset ?? 0), Number(offset ?? 0) + 3);
const next = (offset) => (Number(offset ?? 0) + 3 < ITEMS.length ? Number(offset ?? 0) + 3 : null);

async function rest(parameter, sample, answer, { max = 100 } = {}) {
  const api = await backend(({ query }, response) => answer(query.get(parameter), response));
  const selection = Array.isArray(sample) ? 'id' : 'items { id }';
  const get = parameter === 'at' ? '/things' : `/things?${parameter}={${parameter}}`;
  const { call } = await start(
    { sources: { api: { url: api.url, query: { key: 'k' }, rest: { things: { get, sample: './s.json' } } } } },
    { 's.json': sample, 'operations/a.gql': `query All @paginate(max: ${max}) { things { ${selection} } }` },
  );
  return { result: await call('All'), api };
}

test.each([
  ['offset', 'offset', ITEMS, from],
  ['page', 'page', ITEMS, (page) => from(((page ?? 1) - 1) * 3)],
  [
    'page, ending in 404',
    'page',
    ITEMS,
    (page, response) => (page > 3 ? response.writeHead(404).end() : from(((page ?? 1) - 1) * 3)),
  ],
  [
    'cursor',
    'cursor',
    { items: ITEMS, meta: { next_cursor: 'x' } },
    (at) => ({ items: from(at), meta: { next_cursor: next(at)?.toString() } }),
  ],
  [
    'a URL in the body',
    'cursor',
    { items: ITEMS, next: 'x' },
    (at) => ({ items: from(at), next: next(at) && `http://backend/things?cursor=${next(at)}` }),
  ],
  [
    'the last id',
    'starting_after',
    { items: ITEMS, has_more: true },
    (id) => ({ items: from(id ? Number(id) + 1 : 0), has_more: id !== '5' }),
  ],
  [
    'Link',
    'at',
    ITEMS,
    (at, response) =>
      response.setHeader('link', next(at) ? `<http://127.0.0.1:1/things?at=${next(at)}>; rel="next"` : '') && from(at),
  ],
])('follows REST paging by %s', async (_, parameter, sample, answer) => {
  const { result, api } = await rest(parameter, sample, answer);
  expect(result).toEqual({ data: { things: Array.isArray(sample) ? ITEMS : { items: ITEMS } } });
  expect(api.requests.every(({ query }) => query.get('key') === 'k')).toBe(true);
});

test('says when it stops at the limit, at a repeat, or at an error', async () => {
  expect((await rest('offset', ITEMS, from, { max: 4 })).result).toEqual({
    data: { things: ITEMS.slice(0, 4) },
    pagination: 'Stopped at the limit of 4 items; there may be more.',
  });
  expect((await rest('page', ITEMS, () => from(0))).result).toEqual({
    data: { things: from(0) },
    pagination: expect.stringContaining('repeats'),
  });
  const looping = await rest('cursor', { items: ITEMS, next: 'x' }, (at) => ({ items: from(at), next: '3' }));
  expect(looping.result).toEqual({
    data: { things: { items: ITEMS.slice(0, 6) } },
    pagination: expect.stringContaining('a cursor that repeats'),
  });
  const failing = await rest('offset', ITEMS, (offset, response) => (offset ? response.writeHead(403).end() : from(0)));
  expect(failing.result).toMatchObject({
    data: { things: from(0) },
    errors: [{ message: expect.stringContaining('403') }],
    pagination: expect.stringContaining('an error'),
  });
});

test('follows Relay cursors under a parent, from config, with no pageInfo selected', async () => {
  const api = await graphqlBackend(
    `type Query { viewer: Viewer } type Viewer { tags: [String] things(first: Int, after: String): Things } type Thing { id: Int } type Edge { node: Thing }
     type Things { total: Int edges: [Edge] pageInfo: PageInfo } type PageInfo { hasNextPage: Boolean endCursor: String }`,
    {
      viewer: {
        tags: ['a'],
        things: ({ after }) => ({
          total: 7,
          edges: from(after).map((node) => ({ node })),
          pageInfo: { hasNextPage: next(after) !== null, endCursor: String(next(after)) },
        }),
      },
    },
  );
  const { call } = await start(
    {
      sources: { api: { graphql: api.url } },
      cache: { ttl: '1m' },
      tools: { define: { All: { paginate: { max: 50 } } } },
    },
    {
      'operations/a.gql':
        'query All($after: String) { viewer { tags ...F } } fragment F on Viewer { t: things(first: 3, after: $after) { total edges { node { id } } } }',
    },
  );
  const whole = { data: { viewer: { tags: ['a'], t: { total: 7, edges: ITEMS.map((node) => ({ node })) } } } };
  expect([await call('All'), await call('All')]).toEqual([whole, whole]);
  expect(api.requests).toHaveLength(3);
  expect((await call('All', { after: '6' })).data.viewer.t.edges).toHaveLength(1);
});
