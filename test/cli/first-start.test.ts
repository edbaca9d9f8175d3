import { expect, test } from 'vitest';
import { client, NOTES } from '../people/set-up.js';
import { backend, CLI, cli, eventually, folder, launch, start } from '../support/harness.js';

/** A document that arrives only when the test lets it. */
async function heldDocument(document: object = NOTES) {
  const held = resolvers();
  const server = await backend(({ path }) => (path === '/doc' ? held.promise.then(() => document) : { text: 'read' }));
  return {
    release: held.resolve,
    sources: { notes: { openapi: `${server.url}/doc`, url: server.url, description: 'Notes.' } },
  };
}

function resolvers() {
  const made: any = {};
  made.promise = new Promise((resolve) => Object.assign(made, { resolve }));
  return made;
}

test.each([
  ['2025', {}],
  ['2026', { mutations: 'safe', profile: 'openai-strict' }],
  ['2025', { mutations: 'all', run: false }],
])('a %s host has the real list before the graph, with tools: %j', async (era, tools) => {
  const { release, sources } = await heldDocument();
  const host = await client(era, { cwd: folder({ 'weft.yaml': { sources, tools } }) });
  const early = (await host.client.listTools()).tools;
  const waiting = host.execute('{ note(id: "1") { text } }');
  release();
  expect(await waiting).toEqual({ data: { note: { text: 'read' } } });
  const { weft } = await start({ sources, tools });
  expect(early).toEqual(weft.tools.map(({ handler: _, ...definition }) => definition));
  expect(host.client.getInstructions()).toBe(weft.instructions);
});

test('a list that needs the graph waits for it', async () => {
  const { release, sources } = await heldDocument();
  release();
  const cwd = folder({ 'weft.yaml': { sources }, 'operations/a.graphql': 'query First { note(id: "1") { text } }' });
  const host = await client('2025', { cwd });
  expect((await host.client.listTools()).tools.map(({ name }) => name)).toContain('First');
});

test('a fault in the config ends the start unanswered, and one in a document tells the call that waits', async () => {
  const missing = await cli(['serve', '--stdio'], {
    cwd: folder({ 'weft.yaml': { sources: { a: { openapi: './gone.json' } } } }),
  });
  expect(missing).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('gone.json') });

  const { release, sources } = await heldDocument({ title: 'no document' });
  const weft = launch(process.execPath, [CLI, 'serve', '--stdio'], { cwd: folder({ 'weft.yaml': { sources } }) });
  const params = { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 't', version: '1' } };
  const messages = [
    { id: 1, method: 'initialize', params },
    { id: 2, method: 'tools/call', params: { name: 'search', arguments: { query: 'notes' } } },
  ];
  weft.child.stdin.write(messages.map((message) => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`).join(''));
  await eventually(() => weft.output.stdout).toContain('serverInfo');
  release();
  const reason = expect.stringContaining('not an OpenAPI document');
  expect(await weft.exited).toMatchObject({ code: 1, stdout: reason, stderr: reason });
});

test.each([
  [undefined, 'public'],
  [{ apiKeys: [{ name: 'ann', key: 'the-key-that-ann-uses' }] }, 'private'],
])('with auth: %j, a 2026 list may be cached as %s', async (auth, cacheScope) => {
  const { serve } = await start(
    { sources: { notes: { openapi: './notes.json', url: 'http://127.0.0.1:9' } }, auth },
    { 'notes.json': NOTES },
  );
  const host = await client('2026', { url: await serve(), headers: { 'x-api-key': 'the-key-that-ann-uses' } });
  expect(await host.client.listTools()).toMatchObject({ ttlMs: 60_000, cacheScope });
});

test.each([
  ['at once', []],
  [
    'after the call that waits',
    [{ id: 2, method: 'tools/call', params: { name: 'search', arguments: { query: 'notes' } } }],
  ],
])('a signal during the load stops it %s', async (_, calls) => {
  const { release, sources } = await heldDocument();
  const weft = launch(process.execPath, [CLI, 'serve', '--stdio'], { cwd: folder({ 'weft.yaml': { sources } }) });
  const params = { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 't', version: '1' } };
  const messages = [{ id: 1, method: 'initialize', params }, ...calls, { id: 3, method: 'tools/list' }];
  weft.child.stdin.write(messages.map((message) => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`).join(''));
  await eventually(() => weft.output.stdout).toContain('"id":3');
  weft.child.kill('SIGTERM');
  if (calls.length > 0) release();
  const { code, stdout } = await weft.exited;
  expect([code, stdout.includes('Query.note')]).toEqual([0, calls.length > 0]);
});
