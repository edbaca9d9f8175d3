import { expect, test } from 'vitest';
import { subgraph } from '../support/federation.js';
import { backend, start } from '../support/harness.js';

const ROWS = 6000;
const FILLER = 'é'.repeat(200);
const SCHEMA = 'type Query { loose: [Row] strict: [Row!] } type Row { id: Int! text: String parts: [Row] }';
const rowsOf = (count) => Array.from({ length: count }, (_, id): any => ({ id, text: FILLER, parts: [{ id }] }));

/** Two subgraphs, so that the result is completed as a join's is. */
async function answering(data, config = {}) {
  const rows = await backend(() => ({ data }));
  const other = await subgraph('type Query { other: Int }');
  const sources = { rows: { subgraph: rows.url, schema: SCHEMA }, other: { subgraph: other.url } };
  return start({ sources, tools: { maxResultTokens: 10_000_000 }, ...config });
}

test('a result that is built in several turns is whole, and a late null spreads as an early one does', async () => {
  const rows = rowsOf(ROWS);
  rows[5000].id = null;
  const { execute } = await answering({ loose: rows, strict: rows });
  const loose = await execute('{ loose { id text parts { id } } }');
  expect(loose.data).toEqual({ loose: rows.with(5000, null) });
  expect(loose.errors.map(({ path }) => path)).toEqual([['loose', 5000, 'id']]);
  const strict = await execute('{ strict { id text } }');
  expect(strict.data).toEqual({ strict: null });
  expect(strict.errors.map(({ path }) => path)).toEqual([['strict', 5000, 'id']]);
});

test('a field that passes the size limit in a later turn is refused by name, and its sibling stays', async () => {
  const { execute } = await answering({ loose: rowsOf(ROWS), strict: [{ id: 1 }] }, { limits: { resultSize: '1mb' } });
  expect(await execute('{ loose { id text } strict { id } }')).toMatchObject({
    data: { loose: null, strict: [{ id: 1 }] },
    errors: [{ path: ['loose'], message: expect.stringContaining('limits.resultSize') }],
  });
});

test('a large REST answer is selected whole, and an item of the wrong shape is named', async () => {
  const rows = rowsOf(ROWS).map(({ id, text }): any => ({ id, text }));
  const api = await backend(({ path }) => (path === '/odd' ? rows.with(5000, 'a word') : rows));
  const get = (path) => ({ get: path, sample: './rows.json', type: 'Row' });
  const { execute } = await start(
    {
      sources: { api: { url: api.url, rest: { even: get('/even'), odd: get('/odd') } } },
      tools: { maxResultTokens: 1e6 },
    },
    { 'rows.json': JSON.stringify(rows.slice(0, 2)) },
  );
  const ids = rows.map(({ id }): any => ({ id }));
  expect(await execute('{ even { id } }')).toEqual({ data: { even: ids } });
  expect(await execute('{ odd { id } }')).toMatchObject({
    data: { odd: ids.with(5000, null) },
    errors: [{ path: ['odd', 5000] }],
  });
});

test.each([false, true])('a large answer reads as a small one does, with undeclared: %s', async (undeclared) => {
  const sample = [{ id: 1, 'the-text': 'a', constructor: 'c', part: { id: 2, size: 3 } }];
  const odd = [
    { id: 2, extra: 1 },
    { id: 3, error: 'Half of it.' },
    { error: 'None of it.' },
    { other: 1 },
    {},
    7,
    null,
  ];
  const items = JSON.stringify([...sample, ...odd, { part: [], 'the-text': null }, { constructor: 'only' }]);
  let padding = '';
  const api = await backend(({ path }) => {
    const list = `${items.slice(0, -1)}${padding}]`.replace('},{', `}${padding},{`);
    return path === '/list' ? list : `{"count":9,"the-rows":${list}}`;
  });
  const rest = { list: { get: '/list', sample: './list.json' }, page: { get: '/page', sample: './page.json' } };
  const { execute } = await start(
    { sources: { api: { url: api.url, rest, undeclared } } },
    { 'list.json': JSON.stringify(sample), 'page.json': JSON.stringify({ count: 1, 'the-rows': sample }) },
  );
  const selections = ['id', '__typename', 'id: the_text a: id', 'part { id } b: part { size }', 'constructor'];
  if (undeclared) selections.push('additionalProperties');
  const queries = selections.flatMap((fields) => [
    `{ list { ${fields} } }`,
    `{ page { the_rows { ${fields} } again: the_rows { ... { part { size } } } } }`,
  ]);
  for (const query of queries) {
    padding = '';
    const small = await execute(query);
    expect(small.data.list ?? small.data.page.the_rows, query).toHaveLength(10);
    padding = ' '.repeat(1024 ** 2 + 1);
    expect(await execute(query), query).toEqual(small);
  }
});

test('an error around a large list quotes its items as they came', async () => {
  const row = '{"id":1,"text":"as sent"}';
  const api = await backend(() => `{"success":[${row},${row}${' '.repeat(2 * 1024 ** 2)}],"error":"Only some."}`);
  const { execute } = await start(
    { sources: { api: { url: api.url, rest: { batch: { get: '/batch', sample: './batch.json' } } } } },
    { 'batch.json': `{"success":[${row}]}` },
  );
  const { errors } = await execute('{ batch { success { id } } }');
  expect(errors[0].message).toContain(`${row},${row}`);
});

test('a large answer may start with a byte-order mark', async () => {
  const rows = rowsOf(ROWS).map(({ id, text }) => ({ id, text }));
  const api = await backend(() => `\uFEFF${JSON.stringify(rows)}`);
  const { execute } = await start(
    {
      sources: { api: { url: api.url, rest: { rows: { get: '/rows', sample: './rows.json' } } } },
      tools: { maxResultTokens: 1e6 },
    },
    { 'rows.json': JSON.stringify(rows.slice(0, 2)) },
  );
  expect(await execute('{ rows { id } }')).toEqual({ data: { rows: rows.map(({ id }) => ({ id })) } });
});
