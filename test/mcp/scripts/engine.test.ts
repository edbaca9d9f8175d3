import { expect, test } from 'vitest';
import { compileQuickJs } from '../../../mcp/scripts/sandbox/compile-quickjs.js';
import { createEngine } from '../../../mcp/scripts/sandbox/engine.js';
import { startScript } from '../../../mcp/scripts/sandbox/start-script.js';

function run(engine, body) {
  const program = { code: `(async () => { ${body} })`, form: 'body' as const, args: '{}' };
  const script = startScript(program, {
    id: 0,
    realm: engine.takeRealm(),
    largestValue: 1e6,
    post() {},
    onTooLarge() {},
  });
  while (engine.hasJobs()) engine.runJobs();
  return script.ending();
}

test('a reset engine is a new one to the byte, whatever ran in it', async () => {
  const engine = await createEngine(compileQuickJs(), 64 * 1024 ** 2, () => false);
  const fresh = Buffer.from(new Uint8Array(engine.memory.buffer));
  const scripts = [
    'globalThis.secret = 1; Object.prototype.secret = 2; JSON.stringify = null; return 1;',
    'let big = "secret".repeat(50_000).split("c"); big = null; return 1;',
    'new Uint8Array(6e6).fill(7); return 1;',
    'const down = (n) => (n ? down(n - 1) + "secret" : ""); return down(500).length;',
    `function down() { let ${Array.from({ length: 2000 }, (_, n) => `v${n}`)}; down(); } try { down(); } catch { return 1; }`,
    'throw new Error("secret");',
    'graphql("{ secret }"); await new Promise(() => {});',
  ];
  for (const body of scripts) {
    run(engine, body);
    expect(engine.reset(), body).toBe(true);
    expect(fresh.equals(new Uint8Array(engine.memory.buffer)), body).toBe(true);
  }
  expect(run(engine, 'return typeof secret;')).toMatchObject({ json: '"undefined"' });
});

test('each call has its own random numbers', async () => {
  const engine = await createEngine(compileQuickJs(), 64 * 1024 ** 2, () => false);
  const numbers = [1, 2, 3].flatMap(() => {
    engine.reset();
    return JSON.parse((run(engine, 'return [Math.random(), Math.random()];') as any).json);
  });
  expect(new Set(numbers).size).toBe(6);
  expect(numbers.every((number) => number >= 0 && number < 1)).toBe(true);
});

test('an engine that has grown is reset too, and what it has grown by is zeros', async () => {
  const engine = await createEngine(compileQuickJs(), 64 * 1024 ** 2, () => false);
  const fresh = Buffer.from(new Uint8Array(engine.memory.buffer));
  for (const length of [2e7, 4e7, 10]) {
    expect(run(engine, `return new Uint8Array(${length}).fill(7).length;`)).toMatchObject({ json: `${length}` });
    expect(engine.reset()).toBe(true);
    const now = new Uint8Array(engine.memory.buffer);
    expect(now.length).toBeGreaterThan(fresh.length);
    expect(Buffer.concat([fresh], now.length).equals(now)).toBe(true);
  }
});

test('an engine that has held several scripts is reset too', async () => {
  const engine = await createEngine(compileQuickJs(), 64 * 1024 ** 2, () => false);
  const fresh = Buffer.from(new Uint8Array(engine.memory.buffer));
  for (let round = 0; round < 3; round++) {
    for (const n of [1, 2, 3]) expect(run(engine, `return ${n};`)).toMatchObject({ json: `${n}` });
    expect(engine.reset()).toBe(true);
    expect(fresh.equals(new Uint8Array(engine.memory.buffer))).toBe(true);
  }
});

test('what fits a new engine fits one that has grown by any amount', async () => {
  for (const megabytes of [30, 49, 54, 55, 56, 57]) {
    const engine = await createEngine(compileQuickJs(), 64 * 1024 ** 2, () => false);
    run(engine, `return new Uint8Array(${megabytes} * 2 ** 20).length;`);
    engine.reset();
    expect(run(engine, 'return new Uint8Array(58 * 2 ** 20).length;'), `${megabytes}`).toMatchObject({
      kind: 'returned',
    });
  }
});
