import { expect, test } from 'vitest';
import { backend, CLI, eventually, folder, graphqlBackend, launch, post, start } from '../support/harness.js';
import { rpc } from '../support/messages.js';

// A progress token has a call go through the SDK.
const VIA_SDK = { progressToken: 'p' };
const ENVELOPE = {
  'io.modelcontextprotocol/protocolVersion': '2026-07-28',
  'io.modelcontextprotocol/clientCapabilities': {},
  'io.modelcontextprotocol/clientInfo': { name: 'test', version: '1' },
};
const call = (id, name, args, _meta?) =>
  rpc(String(id), 'tools/call', JSON.stringify({ name, arguments: args, _meta }));

test.each([
  ['a result', 'execute', { query: '{ x }' }],
  ['an error', 'execute', { query: '{ y }' }],
  ['wrong arguments', 'execute', { other: 1 }],
  ['a result with _meta', 'search', { query: 'x' }],
  ['an unknown tool', 'nothing', {}],
])('a plain call gets what the SDK would send for %s', async (_, name, args) => {
  const api = await graphqlBackend('type Query { x: Int }', { x: 1 });
  const url = await (await start({ sources: { api: { graphql: api.url } }, tools: { outputSchema: true } })).serve();
  const viaSdk = await post(`${url}/mcp`, call(1, name, args, VIA_SDK));
  expect((await post(`${url}/mcp`, call(1, name, args))).json).toEqual(viaSdk.json);
  expect((await post(`${url}/mcp`, call(1, name, args, { 'host/own': 1 }))).json).toEqual(viaSdk.json);

  const headers = { 'mcp-protocol-version': '2026-07-28', 'mcp-method': 'tools/call', 'mcp-name': name };
  const modern = async (meta) =>
    (await post(`${url}/mcp`, call(1, name, args, { ...ENVELOPE, ...meta }), headers)).json;
  expect(await modern({})).toEqual(await modern(VIA_SDK));
  expect((await modern({ 'io.modelcontextprotocol/clientCapabilities': 1 })).error.code).toBe(-32602);
});

test("a plugin's result that is not valid is still refused by the SDK", async () => {
  const api = await graphqlBackend('type Query { x: Int }', { x: 1 });
  const plugin = `export default { toolCall: () => ({ content: [{ text: 'a' }], attachments: [{ type: 'image' }] }) };`;
  const config = { sources: { api: { graphql: api.url } }, plugins: ['./plugin.mjs'] };
  const url = await (await start(config, { 'plugin.mjs': plugin })).serve();
  for (const meta of [undefined, VIA_SDK]) {
    const { json } = await post(`${url}/mcp`, call(1, 'execute', { query: '{ x }' }, meta));
    expect(json.error?.code).toBe(-32602);
  }
});

test('on stdio, a cancelled plain call ends its backend request and gets no answer', async () => {
  let state = 'unasked';
  const api = await backend((_, response) => {
    state = 'asked';
    response.on('close', () => {
      state = 'closed';
    });
    return new Promise(() => {});
  });
  const cwd = folder({ 'weft.yaml': { sources: { api: { graphql: api.url, schema: 'type Query { never: Int }' } } } });
  const { child, exited, waitFor } = launch(process.execPath, [CLI, 'serve', '--stdio'], { cwd });
  // Until the graph has loaded, calls go through the SDK.
  child.stdin.write(`${call(1, 'search', { query: 'never' })}\n`);
  await waitFor(/"id":1/);
  child.stdin.write(`${call(2, 'execute', { query: '{ never }' })}\n`);
  await eventually(() => expect(state).toBe('asked'));
  child.stdin.write('{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":2}}\n');
  await eventually(() => expect(state).toBe('closed'));
  child.stdin.end(call(2, 'introspect', { names: ['Query'] }));
  const answers = (await exited).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(answers.map(({ id }) => id)).toEqual([1, 2]);
  expect(answers[1].result.content[0].text).toContain('type Query');
});
