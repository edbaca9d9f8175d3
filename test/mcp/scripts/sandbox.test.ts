import fc from 'fast-check';
import pino from 'pino';
import { describe, expect, test } from 'vitest';
import { createWeft } from '../../../index.js';
import { eventually } from '../../support/harness.js';
import { AUTH, as, BIG, failing, setUp } from './set-up.js';

describe('values', () => {
  test('keep every digit, in all directions', async () => {
    const { runText, api } = await setUp();
    const code = `const { big } = await graphql('{ big { id ratio } }');
      await graphql('query($id: ID) { big(id: $id) { id } }', { id: big.id + 2n });
      return [big, big.id === ${BIG}, big.ratio * 0, \`\${big.id}\`, JSON.parse(JSON.stringify([big.id]))];`;
    expect(await runText(code)).toBe(
      `{"data":[{"id":${BIG},"ratio":0.12345678901234567890123},true,0,"${BIG}",[${BIG}]]}`,
    );
    expect(api.requests.at(-1).query.get('id')).toBe('9007199254740995');
  });

  test('may stand in the code as any text, half a pair too', async () => {
    const { run } = await setUp();
    for (const text of ['\ud83d€€', '€\ude00', '😀', 'a\0b', '\ufeff']) {
      expect(await run(`return ['${text}', String.raw\`${text}\`]; // ${text}`)).toEqual({ data: [text, text] });
    }
  });

  test('are parsed by JSON.parse as they stand, beside a long number', async () => {
    const { runText } = await setUp();
    expect(await runText(`return JSON.parse('["\\ud83d",${BIG}]')`)).toBe(`{"data":["\\ud83d",${BIG}]}`);
    expect(await runText(`return JSON.parse('[${BIG}]\\0x')`)).toContain('SyntaxError');
  });

  test('cross the sandbox unchanged', async () => {
    const { run } = await setUp();
    const values = fc.sample(fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }), { seed: 14, numRuns: 40 });
    const text = JSON.stringify([
      ...values.filter((value) => !/\d{16}/.test(JSON.stringify(value))),
      '\0\ud800',
      JSON.parse('{"__proto__":1}'),
    ]);
    expect(JSON.stringify((await run(`return JSON.parse(${JSON.stringify(text)})`)).data)).toBe(text);
  });
});

describe('the sandbox', () => {
  test('has nothing of the host, and nothing of an earlier call', async () => {
    const { run } = await setUp();
    const names = ['fetch', 'process', 'require', 'setTimeout', 'std', 'os', 'WebAssembly', 'left'];
    await run('globalThis.left = 1; Array.prototype.left = 1; return 1');
    const code = `const outer = graphql.constructor('return this')(); return [${JSON.stringify(names)}.filter((name) => name in outer), [].left]`;
    expect(await run(code)).toEqual({ data: [[], null] });
    expect(await run('return import("node:fs")')).toMatchObject(failing('no imports'));
    expect((await run('return eval("import(\'node:fs\')")')).errors).toHaveLength(1);
  });

  test('gives an ordinary error to a script that has tampered with its helpers', async () => {
    const { run } = await setUp();
    const code = 'String.prototype.slice = () => ({ toString: 1 });\nconsole.log(1); throw new RangeError("x")';
    expect(await run(code)).toMatchObject(failing('RangeError. At line 2'));
  });

  test('runs the calls of Promise.all side by side, however many', async () => {
    const { run } = await setUp();
    expect(
      (await run('return Promise.all([1, 2, 3].map((n) => graphql(`{ gate(n: "${n}") { id } }`)))')).data,
    ).toHaveLength(3);
    expect(
      await run('return (await Promise.all(Array.from({ length: 60 }, () => graphql("{ __typename }")))).length'),
    ).toEqual({ data: 60 });
  });

  test.each([
    ['for (;;) {}', 'limits.scriptTime'],
    ['for (;;) await null', 'limits.scriptTime'],
    ['const a = Array(3e5).fill(1); for (;;) a.indexOf(2)', 'limits.scriptTime'],
    ['/(a+)+$/.test("a".repeat(60) + "b")', 'limits.scriptTime'],
    ['const all = []; for (;;) all.push(new Uint8Array(8e6))', 'limits.scriptMemory'],
    ['try { new Uint8Array(1e9) } catch {} return 1', 'limits.scriptMemory'],
    ['return "x".repeat(5e6)', 'limits.scriptMemory'],
    ['return "€".repeat(4.3e6)', 'an eighth of limits.scriptMemory'],
    ['const f = () => f() + 1; return f()', 'stack'],
    ['let a = []; for (let n = 0; n < 600; n++) a = [a]; return a', 'limits.nesting'],
    ['for (;;) await graphql("{ orders { id } }").catch(() => {})', 'limits.upstreamCalls'],
  ])('ends %s, and only that call', async (code, limit) => {
    const scriptTime = limit === 'limits.scriptTime' ? '500ms' : '30s';
    const { run, execute } = await setUp({ limits: { scriptTime, scriptMemory: '32mb', upstreamCalls: 5 } });
    expect(await run(code)).toMatchObject(failing(limit));
    expect((await execute('{ orders { id } }')).data.orders).toHaveLength(10);
    expect(await (await setUp()).run('return 1')).toEqual({ data: 1 });
  });

  test("counts no waiting as computing, and ends at the call's time", async () => {
    const { run } = await setUp({ limits: { scriptTime: '1500ms', time: '4s' } });
    expect(await run('for (;;) await graphql("{ hang { id } }").catch(() => {})')).toMatchObject(
      failing('limits.time'),
    );
  });

  test('lets the event loop turn between calls that need no backend', async () => {
    let turns = 0;
    const seen = new Set();
    const plugin = { toolCall: (_, next) => seen.add(turns) && next() };
    const sources = { api: { graphql: 'http://127.0.0.1:1', schema: 'type Query { a: Int }' } };
    const weft = await createWeft({ sources, plugins: [plugin] }, { logger: pino({ level: 'silent' }) });
    let isRunning = true;
    (function count() {
      turns++;
      if (isRunning) setImmediate(count);
    })();
    await weft.call('run', {
      code: 'await Promise.allSettled(Array.from({ length: 50 }, () => graphql("{ b }"))); return 1',
    });
    isRunning = false;
    await weft.close();
    expect(seen.size).toBe(51);
  });

  test('one caller cannot hold every worker, and cancelling ends its scripts', async () => {
    const { run, api, closed } = await setUp({ auth: AUTH });
    const cancel = new AbortController();
    const calls = Array.from({ length: 12 }, () =>
      run('await graphql("{ hang { id } }")', { ...as('ann'), signal: cancel.signal }),
    );
    await eventually(() => api.requests.length).toBe(4);
    expect(await run('return 1', as('bob'))).toEqual({ data: 1 });
    cancel.abort();
    for (const result of await Promise.all(calls)) expect(result).toMatchObject(failing('cancelled'));
    await eventually(() => closed.length).toBe(4);
    expect(api.requests).toHaveLength(4);
  });
});
