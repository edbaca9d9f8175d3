import { describe, expect, test } from 'vitest';
import { countTokens } from '../../../core/tokens/count-tokens.js';
import { connect, folder, post, resultOf, toolCall } from '../../support/harness.js';
import { AUTH, addNote, as, failing, setUp } from './set-up.js';

test('answers with a sum over all pages, through the official client, and logs the inner calls', async () => {
  const { serve, logs } = await setUp();
  const client = await connect(await serve());
  const code = `const { orders } = await graphql('{ orders @paginate { state total } }');
    return Object.entries(Object.groupBy(orders, (o) => o.state)).map(([state, all]) => [state, all.reduce((sum, o) => sum + o.total, 0)]);`;
  expect(resultOf(await client.callTool({ name: 'run', arguments: { code } }))).toEqual({
    data: [
      ['NY', 156],
      ['CA', 144],
    ],
  });
  expect(logs.filter(({ msg }) => msg === 'tool call')).toMatchObject([
    { tool: 'run', innerCalls: 1, upstreamCalls: 4 },
  ]);
  expect(countTokens(JSON.stringify(await client.listTools()))).toBeLessThan(450);
});

describe('what models send', () => {
  test('is taken as it is meant', async () => {
    const { run } = await setUp();
    const forms = [
      '```js\nreturn 7\n```',
      '```\nreturn 7 // done\n```\n',
      'Here it is:\n```javascript\nreturn 7\n```\nDone.',
      'async () => 7',
      'async ({ graphql }) => { await graphql("{ __typename }"); return 7 };',
      'async function () { return 7 }',
      'async function main() { return help() }\nfunction help() { return 7 }',
      'const main = async () => 7;',
      'export default async function () { return 7 }',
      '(async () => { return 7 })()',
      'const n = 7\nasync function go() { return n }\nawait go();',
      'total = 7; return total',
      'return (await graphql({ query: "{ orders { id } }" })).orders[7].id',
      'return (await graphql`{ orders { id } }`).orders[7].id',
    ];
    for (const code of forms) expect([code, (await run(code)).data]).toEqual([code, 7]);
    expect(
      await run(
        'return [new Map([["a", new Set([1])]]), new Map([[{}, 1]]), new Map([[1, 2]]).keys(), 0 / 0, new Date(0)]',
      ),
    ).toEqual({
      data: [{ a: [1] }, [[{}, 1]], [1], 'NaN', '1970-01-01T00:00:00.000Z'],
    });
  });

  test('gets an error that it can repair by', async () => {
    const { run } = await setUp();
    expect(await run('const a = 1;\nconsole.log("a is", { a });\na + 1')).toEqual({
      ...failing('"return"'),
      logs: ['a is {"a":1}'],
    });
    expect(await run('const a = 1;\nconst b: number = 2;')).toMatchObject(failing('At line 2: const b: number'));
    expect(await run('```js\nconst a = null;\nreturn a.b;\n```')).toMatchObject(failing('At line 3: return a.b;'));
    expect(await run('const { data } = await graphql("{ orders { id } }"); return data.orders')).toMatchObject(
      failing('data itself'),
    );
    expect(await run('return { all: graphql("{ orders { id } }") }')).toMatchObject(failing('all is a promise'));
    expect(await run('await new Promise(() => {})')).toMatchObject(failing('nothing can settle'));
    expect(await run('throw "no"')).toMatchObject(failing('no'));
    const { errors } = await run('const a = 1;\nawait graphql("{ orders { totl } }")');
    expect(errors).toMatchObject([
      { message: expect.stringMatching(/total.*At line 2/), extensions: { sdl: expect.stringContaining('total') } },
    ]);
  });

  test('has a bounded log', async () => {
    const { run } = await setUp();
    const { data, logs } = await run('for (let n = 0; n < 1e4; n++) console.log("x".repeat(n % 500)); return 1');
    expect([data, JSON.stringify(logs).length < 2500, logs.at(-1)]).toEqual([
      1,
      true,
      expect.stringContaining('left out'),
    ]);
  });
});

describe('a partial answer', () => {
  test('says so, though the script ignored it', async () => {
    const { run } = await setUp({ cache: { ttl: '1m' } });
    const count = (list) => run(`return (await graphql('{ ${list} { id } }')).orders.length`);
    const stopped = { data: 12, pagination: expect.stringContaining('limit of 12') };
    expect([await count('orders @paginate(max: 12)'), await count('orders @paginate(max: 12)')]).toEqual([
      stopped,
      stopped,
    ]);
    expect(await count('orders')).toEqual({ data: 10, pagination: expect.stringContaining('@paginate') });
    expect(await run('let n = 0; [1].forEach(async () => { await graphql("{ __typename }"); n++ }); return n')).toEqual(
      {
        data: 0,
        warning: expect.stringContaining('Await'),
      },
    );
  });

  test('says so for a tool too, and whatever a plugin makes of the result', async () => {
    const plugin = `export async function toolCall({ tool }, next) {
      const result = await next();
      return tool === 'run' ? result : { content: [{ type: 'text', text: JSON.stringify({ data: JSON.parse(result.content[0].text).data }) }] };
    }`;
    const { run } = await setUp({
      plugins: ['./p.mjs'],
      files: { 'p.mjs': plugin, 'operations/a.gql': 'query First { orders { id } }' },
    });
    expect(await run('return (await tools.First()).orders.length')).toEqual({
      data: 10,
      pagination: expect.stringContaining('one page'),
    });
  });

  test('throws with its errors and data, unless the whole result is asked for', async () => {
    const { run } = await setUp({ tools: { mutations: 'all' } });
    expect((await run(`return ${addNote('bad')}.catch((e) => [e.errors.length, e.data])`)).data).toEqual([
      1,
      { addNote: null },
    ]);
    expect((await run(`return (await graphql('{ nope }', null, { full: true })).errors.length`)).data).toBe(1);
  });

  test.each([
    ['throw new Error("Oops")', 'Oops'],
    [`await ${addNote('bad')}`, '422'],
    ['for (;;) {}', 'limits.scriptTime'],
  ])('lists the writes that came before %s', async (end, message) => {
    const { run } = await setUp({ tools: { mutations: 'all' }, limits: { scriptTime: '2s' } });
    const result = await run(`await ${addNote('a')};\n${end}`);
    expect(result).toMatchObject(failing(message));
    expect(result.writes).toEqual([{ field: 'addNote', outcome: 'happened', call: 1, data: { id: 77 } }]);
  });

  test('lists a write that began after the script had returned', async () => {
    const { run } = await setUp({ tools: { mutations: 'all' } });
    const late = `(async () => { for (let n = 0; n < 20; n++) await n; await ${addNote('bad')} })();`;
    expect(await run(`${late} return 'done'`)).toMatchObject({
      data: 'done',
      warning: expect.stringContaining('Await them'),
      writes: [{ field: 'addNote', outcome: 'did not happen' }],
    });
  });

  test('waits for the writes in flight when another call fails', async () => {
    const { run } = await setUp({ tools: { mutations: 'all' } });
    const { writes } = await run(`await Promise.all([${addNote('a')}, ${addNote('b')}, graphql('{ nope }')])`);
    expect(writes.map(({ outcome }) => outcome)).toEqual(['happened', 'happened']);
  });
});

describe('the rules of execute', () => {
  const ADD = {
    'operations/a.gql': 'mutation Add { addNote(input: { text: "x" }) { id } } query First { orders { id } }',
  };

  test('hold: a read-only run writes neither by text nor by a tool', async () => {
    const { run, tool, api } = await setUp({ files: ADD });
    expect(tool('run').annotations).toEqual({ readOnlyHint: true });
    expect((await run(`return ${addNote('a')}`)).errors).toHaveLength(1);
    expect(await run('return tools.Add()')).toMatchObject(failing('may only read'));
    expect(api.requests).toEqual([]);
    expect((await run('return (await tools.First()).orders.length')).data).toBe(10);
    expect(await run('return tools.Frist()')).toMatchObject(failing('First'));
    expect(await run('return tools.run({ code: "return 1" })')).toMatchObject(failing('cannot be called'));
  });

  test('hold: scopes of the tool and of fields', async () => {
    const scopes = { execute: ['adhoc'], 'Order.total': ['money'], First: ['first'] };
    const { run, serve } = await setUp({ files: ADD, auth: { ...AUTH, scopes } });
    expect(await run('return 1', as('ann'))).toMatchObject(failing('adhoc'));
    expect(await run('return graphql("{ orders { total } }")', as('ann', 'adhoc'))).toMatchObject(failing('money'));
    expect(await run('return tools.First()', as('ann', 'adhoc'))).toMatchObject(failing('first'));
    const headers = { authorization: `Bearer ${AUTH.apiKeys[0].key}` };
    expect((await (await connect(await serve(), headers)).listTools()).tools.map(({ name }) => name)).not.toContain(
      'run',
    );
    expect((await post(`${await serve()}/mcp`, toolCall('run', { code: 'return 1' }), headers)).status).toBe(403);
  });

  test("hold: plugins' hooks see each call, and the script sees what they made of it", async () => {
    const plugin = `export default { toolName: (name) => 'x_' + name, async toolCall(call, next) {
      if (call.tool !== 'x_execute') return next();
      if (call.arguments.query.includes('total')) call.refuse('No totals.');
      const { content } = await next();
      return { content: [{ type: 'text', text: content[0].text.replaceAll('NY', '**') }, { type: 'text', text: 'Audited.' }] };
    } }`;
    const { call } = await setUp({
      plugins: ['./p.mjs'],
      files: { 'p.mjs': plugin },
      tools: { maxResultTokens: 200 },
    });
    const run = (list) =>
      call('x_run', { code: `return (await graphql('{ orders @paginate { id ${list} } }')).orders[24].state` });
    expect(await run('total')).toMatchObject(failing('No totals.'));
    expect(await run('state')).toEqual({ data: '**' });
  });

  test('decide whether it is offered', async () => {
    const drop = 'export const transformTools = (tools) => tools.filter(({ name }) => name !== "execute")';
    expect((await setUp({ tools: { run: false } })).names()).toEqual(['search', 'introspect', 'execute', 'more']);
    expect((await setUp({ tools: { discovery: false, run: true } })).names()).toEqual(['more']);
    const dropped = await setUp({ plugins: [`${folder({ 'p.mjs': drop })}/p.mjs`] });
    expect([dropped.names(), dropped.weft.instructions.includes('use run')]).toEqual([
      ['search', 'introspect', 'more'],
      false,
    ]);
    const { call, weft } = await setUp({ files: { 'operations/a.gql': 'query run { orders { id } }' } });
    expect((await call('run')).data.orders).toHaveLength(10);
    expect([await call('run_script', { code: 'return 1' }), weft.check.problems]).toEqual([{ data: 1 }, []]);
  });
});

test('a result that is cut points to run, and its own passes the budget', async () => {
  const query = '{ orders @paginate { id state total } }';
  const { execute, run, call } = await setUp({ tools: { maxResultTokens: 200 } });
  expect((await execute(query)).hint).toBe('run can filter or count all of this in one call.');
  expect((await (await setUp({ tools: { maxResultTokens: 200, run: false } })).execute(query)).hint).toBeUndefined();
  const { data, truncated, hint } = await run('return Array.from({ length: 100 }, (_, n) => n)');
  const rest = await call('more', { cursor: truncated[0].cursor });
  expect([[...data, ...rest.data], hint]).toEqual([[...Array(100).keys()], undefined]);
});
