import { decode } from '@toon-format/toon';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { foldErrors } from '../../../core/fold-errors.js';
import { ExactNumber, parseJson, stringifyJson } from '../../../core/json.js';
import { countTokens } from '../../../core/tokens/count-tokens.js';
import { createBudget } from '../../../mcp/budget/budget.js';

function setUp(maxTokens, format: 'json' | 'toon' = 'json') {
  const entries = new Map();
  const state = { now: 0, isUp: true, charactersRead: 0 };
  const store: any = {
    async get(key) {
      const entry = entries.get(key);
      if (!entry || entry.until <= state.now) return undefined;
      state.charactersRead += entry.value.length;
      return entry.value;
    },
    async set(key, value, ttl) {
      if (state.isUp) entries.set(key, { value, until: state.now + ttl });
      return state.isUp;
    },
  };
  const replica = () => createBudget({ store, maxTokens, cursorTtl: 1000, format });
  const budget = replica();

  function read(fitted): any {
    expect(fitted.tokens).toBe(countTokens(fitted.text));
    expect(fitted.tokens).toBeLessThanOrEqual(maxTokens);
    const value = fitted.text.startsWith('{') ? parseJson(fitted.text) : decode(fitted.text);
    expect(stringifyJson(value)).toBe(stringifyJson(fitted.value));
    return value;
  }

  /** Follows every cursor, as docs/search.md tells a client to. */
  async function gather(fitted) {
    const { truncated = [], ...result } = read(fitted);
    const root = { result };
    for (const note of truncated) {
      const path = note.in === 'result' ? ['result'] : ['result', note.in ?? 'data', ...note.path];
      const parent = path.slice(0, -1).reduce((value, key) => value[key], root);
      const start = parent[path.at(-1)];
      const { data } = await gather(await budget.more(note.cursor, 'ann'));
      const rest: any = note.as === 'json' ? parseJson(data) : data;
      const value = typeof start === 'string' || Array.isArray(start) ? start.concat(rest) : { ...start, ...rest };
      Object.defineProperty(parent, path.at(-1), { value });
    }
    return root.result;
  }

  async function expectWhole(result) {
    const before = stringifyJson(result);
    expect(stringifyJson(await gather(await budget.fit(result, () => 'ann')))).toBe(before);
    expect(stringifyJson(result)).toBe(before);
  }
  return { budget, replica, state, entries, read, expectWhole };
}

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const orders = (length) => times(length, (id) => ({ id, status: 'shipped', note: `Order number ${id}` }));
const keyed = (length, make) => Object.fromEntries(times(length, (index) => [`key${index}`, make(index)]));

describe('fit', () => {
  it('leaves a small result as it is, and stores nothing', async () => {
    const { budget, entries } = setUp(200);
    const value = { data: { a: 1 }, pagination: { pages: 2 } };
    const text = '{"data":{"a":1},"pagination":{"pages":2}}';
    expect(await budget.fit(value, () => 'ann')).toEqual({ text, tokens: countTokens(text), isError: false, value });
    expect(entries.size).toBe(0);
  });

  it('cuts a list at whole items, and uses most of the budget', async () => {
    const { budget, read } = setUp(1000);
    const fitted = await budget.fit(
      { data: { orders: orders(900), count: 900 }, pagination: { pages: 9 } },
      () => 'ann',
    );
    const { data, truncated, pagination } = read(fitted);
    const shown = data.orders.length;
    expect(data).toEqual({ orders: orders(shown), count: 900 });
    expect(pagination).toEqual({ pages: 9 });
    expect(truncated).toEqual([{ path: ['orders'], shown, total: 900, cursor: expect.stringMatching(/^c\d{30}$/) }]);
    expect(fitted.tokens).toBeGreaterThan(850);
    const next = read(await budget.more(truncated[0].cursor, 'ann'));
    expect(next.data).toEqual(orders(900).slice(shown, shown + next.data.length));
    expect(next.truncated).toMatchObject([{ path: [], offset: shown, shown: next.data.length, total: 900 }]);
  });

  it('shares the room between lists, and keeps errors in sight', async () => {
    const { budget, read } = setUp(1000);
    const fitted = await budget.fit(
      { data: { a: orders(500), b: orders(500) }, errors: [{ message: 'No.' }] },
      () => 'ann',
    );
    const { data, errors } = read(fitted);
    expect(Math.min(data.a.length, data.b.length)).toBeGreaterThan(20);
    expect(errors).toEqual([{ message: 'No.' }]);
    expect(fitted.isError).toBe(true);
  });

  it('never parts a surrogate pair', async () => {
    const { budget, read } = setUp(201);
    const first = read(await budget.fit({ data: { text: `a${'😀'.repeat(20_000)}` } }, () => 'ann'));
    const pieces = [first.data.text];
    for (let part = first; part.truncated; pieces.push(part.data)) {
      part = read(await budget.more(part.truncated[0].cursor, 'ann'));
    }
    expect(pieces.filter((piece) => !piece.isWellFormed())).toEqual([]);
    expect(pieces.join('')).toHaveLength(40_001);
  });

  it('says so when the rest could not be stored', async () => {
    const { budget, state, read } = setUp(200);
    state.isUp = false;
    const { truncated } = read(await budget.fit({ data: { text: 'word '.repeat(900) } }, () => 'ann'));
    expect(truncated).toEqual([
      { path: ['text'], shown: expect.any(Number), total: 4500, lost: 'not stored; ask for less' },
    ]);
  });
});

describe('the parts add up to the whole', () => {
  const shapes = {
    'many lists': { data: keyed(60, () => orders(30)) },
    'nested lists': { data: { rows: times(8, () => times(8, () => orders(20))) } },
    'an item larger than the budget': {
      data: { list: [1, { id: 2, body: 'text '.repeat(9000), tags: orders(90) }, 3] },
    },
    'one letter': { data: { text: 'a'.repeat(100_000) } },
    'only spaces': { data: { text: ' '.repeat(200_000) } },
    'thousands of keys': { data: { json: keyed(4000, (index) => index) } },
    'a giant key': { data: { json: { a: 1, ['key '.repeat(3000)]: [1, 2], z: 2 } } },
    'a giant number': { data: { list: [1, new ExactNumber('7'.repeat(9000)), new ExactNumber('9007199254740993')] } },
    'deep nesting': { data: times(150, () => 0).reduce((inner) => ({ inner: [inner] }), { list: orders(300) }) },
    'huge errors': {
      data: { list: orders(200) },
      errors: times(40, (index) => ({ message: `${index} no `.repeat(400) })),
    },
    'many large extra keys': { data: { a: 1 }, ...keyed(12, () => orders(40)) },
    'a key named __proto__': { data: parseJson(`{"__proto__":${JSON.stringify(orders(300))},"b":1}`) },
  };
  for (const maxTokens of [200, 2000]) {
    it.each(Object.keys(shapes))(`for %s in ${maxTokens} tokens`, (name) => setUp(maxTokens).expectWhole(shapes[name]));
  }

  it('for any result, in either format', async () => {
    const long = fc.tuple(fc.string({ unit: 'binary', maxLength: 6 }), fc.nat(150)).map(([text, n]) => text.repeat(n));
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(fc.jsonValue({ maxDepth: 1 }), long),
        fc.array(tie('value'), { maxLength: 8 }),
        fc.tuple(fc.jsonValue({ maxDepth: 1 }), fc.nat(60)).map(([item, n]) => times(n, () => item)),
        fc.dictionary(fc.oneof(fc.string(), fc.string(), long), tie('value'), { maxKeys: 6 }),
      ),
    }));
    const format = fc.constantFrom<'json' | 'toon'>('json', 'toon');
    await fc.assert(
      fc.asyncProperty(value, value, fc.integer({ min: 200, max: 900 }), format, (a, b, maxTokens, format) =>
        setUp(maxTokens, format).expectWhole({ data: { a, b } }),
      ),
      { seed: 5, numRuns: 200 },
    );
  });

  it('reading each stored character a bounded number of times', async () => {
    const { expectWhole, state } = setUp(4000);
    const result = { data: { orders: orders(30_000) } };
    await expectWhole(result);
    expect(state.charactersRead).toBeLessThan(8 * JSON.stringify(result).length);
  });
});

describe('a cursor', () => {
  async function cut() {
    const context = setUp(300);
    const { truncated } = context.read(await context.budget.fit({ data: { orders: orders(200) } }, () => 'ann'));
    return { ...context, cursor: truncated[0].cursor };
  }
  const refusal = { isError: true, value: { errors: [{ extensions: { code: 'UNKNOWN_CURSOR' } }] } };

  it('gives the same part again, on any replica', async () => {
    const { budget, replica, cursor } = await cut();
    const part = await budget.more(cursor, 'ann');
    expect(part.isError).toBe(false);
    expect(await replica().more(cursor, 'ann')).toEqual(part);
  });

  it('is new for each result, and absent from the store', async () => {
    const [first, second] = [await cut(), await cut()];
    expect(first.cursor).not.toBe(second.cursor);
    expect(JSON.stringify([...first.entries])).not.toContain(first.cursor);
  });

  it('is refused to another caller, when altered, and after it expires', async () => {
    const { budget, cursor, state } = await cut();
    expect(await budget.more(cursor, 'bob')).toMatchObject(refusal);
    expect(await budget.more(`${cursor}0`, 'ann')).toMatchObject(refusal);
    state.now = 1000;
    expect(await budget.more(cursor, 'ann')).toMatchObject(refusal);
  });
});

describe('toon', () => {
  it('writes a uniform list as a table, whole when only the table fits', async () => {
    const result = { data: { orders: orders(40) } };
    const { text, value } = await setUp(countTokens(JSON.stringify(result)) - 1, 'toon').budget.fit(
      result,
      () => 'ann',
    );
    expect(text).toContain('orders[40]{id,status,note}:');
    expect(value).toEqual(result);
  });

  it('fills the budget with a cut table, and loses no row', async () => {
    const { budget } = setUp(2000, 'toon');
    const all = orders(3000);
    const parts = [await budget.fit({ data: { orders: all } }, () => 'ann')];
    for (let last: any = parts[0].value; last.truncated; last = parts.at(-1).value)
      parts.push(await budget.more(last.truncated[0].cursor, 'ann'));
    for (const { tokens } of parts) expect(tokens).toBeLessThanOrEqual(2000);
    for (const { tokens } of parts.slice(0, -1)) expect(tokens).toBeGreaterThan(1800);
    expect(parts.flatMap(({ value }: any) => value.data.orders ?? value.data)).toEqual(all);
  });

  it('keeps JSON when a table would change a number', async () => {
    const rows = times(20, () => ({ id: new ExactNumber('9007199254740993'), name: 'x' }));
    const { text } = await setUp(2000, 'toon').budget.fit({ data: { rows } }, () => 'ann');
    expect(text).toBe(stringifyJson({ data: { rows } }));
  });
});

describe('foldErrors', () => {
  const failed = (index, field = 'product') => ({ message: 'Down.', path: ['orders', index, field] });

  it('counts repeats, and keeps what differs', () => {
    const other = { ...failed(3), extensions: { status: 404 } };
    const folded = foldErrors([failed(0), failed(1), failed(1, 'buyer'), failed(2), other]);
    expect(folded).toEqual([{ ...failed(0), extensions: { count: 3 } }, failed(1, 'buyer'), other]);
    expect(foldErrors(folded)).toEqual(folded);
  });

  it('is applied by fit', async () => {
    const result = { data: null, errors: times(3, (index) => failed(index)) };
    const { value } = await setUp(200).budget.fit(result, () => 'ann');
    expect(value.errors).toEqual([{ ...failed(0), extensions: { count: 3 } }]);
  });
});
