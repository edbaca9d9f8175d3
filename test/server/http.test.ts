import { request } from 'node:http';
import { trace } from '@opentelemetry/api';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { encode } from 'gpt-tokenizer/encoding/o200k_base';
import { expect, test } from 'vitest';
import { backend, post, start, textOf, toolCall } from '../support/harness.js';

async function open(more = {}) {
  const api = await backend(({ path }, response) =>
    path === '/bad' ? response.writeHead(404).end() : { text: 'a private value' },
  );
  const started = await start(
    { sources: { api: { url: api.url, rest: { thing: { get: '/{id}' } } } }, ...more },
    { 'operations/a.gql': 'query Thing($id: ID!) { thing(id: $id) }' },
  );
  return { ...started, api, url: await started.serve() };
}

const statusWith = (url, headers) =>
  new Promise((resolve) =>
    request(`${url}/health`, { headers }, (response) => resolve(response.resume().statusCode)).end(),
  );

test('Host and Origin are checked', async () => {
  const { url } = await open({ server: { allowedHosts: '*.corp.test', cors: 'https://app.test' } });
  const cases = [
    { host: 'localhost:1' },
    { host: 'weft.corp.test' },
    { origin: url },
    { host: 'evil.test' },
    { host: '127.0.0.1.evil.test' },
    { origin: 'https://evil.test' },
    { origin: 'null' },
  ];
  expect(await Promise.all(cases.map((headers) => statusWith(url, headers)))).toEqual([
    200, 200, 200, 403, 403, 403, 403,
  ]);
  const preflight = await fetch(`${url}/mcp`, {
    method: 'OPTIONS',
    headers: { origin: 'https://app.test', 'access-control-request-headers': 'authorization' },
  });
  expect(Object.fromEntries(preflight.headers)).toMatchObject({
    'access-control-allow-origin': 'https://app.test',
    'access-control-allow-headers': 'authorization',
  });
});

test('what is not a request gets a plain refusal', async () => {
  const { url } = await open();
  expect(await post(`${url}/mcp`, '{')).toMatchObject({ status: 400, json: { error: { code: -32700 } } });
  expect((await post(`${url}/mcp`, toolCall('Thing'), { 'content-type': 'text/plain' })).status).toBe(415);
  for (const body of [
    'null',
    '[]',
    '{"params":{}}',
    '{"jsonrpc":"2.0","id":{},"method":"tools/call","params":{"name":"Thing"}}',
  ])
    expect((await post(`${url}/mcp`, body)).status).toBe(400);
  expect((await post(`${url}/mcp`, toolCall('Thng'))).json.error).toEqual({
    code: -32602,
    message: 'Unknown tool "Thng". Did you mean "Thing"?',
  });
  expect((await fetch(`${url}/nowhere`)).status).toBe(404);
  const deep = await post(
    `${url}/mcp`,
    JSON.stringify(toolCall('Thing', { id: 0 })).replace(':0', `:${'['.repeat(50_000)}${']'.repeat(50_000)}`),
  );
  expect(deep.json.result.isError).toBe(true);
});

const ENVELOPE = {
  'io.modelcontextprotocol/protocolVersion': '2026-07-28',
  'io.modelcontextprotocol/clientCapabilities': {},
};
test.each([
  ['2025-11-25', {}],
  ['2026-07-28', ENVELOPE],
])("on %s, the short way into the SDK answers as the SDK's own handler does", async (version, envelope) => {
  const { url } = await open();
  for (const [name, args] of [
    ['Thing', { id: 'a' }],
    ['Thing', { id: 'bad' }],
    ['Thing', {}],
    ['search', { query: 'thing' }],
  ] as any) {
    const send = (meta) =>
      post(
        `${url}/mcp`,
        { ...toolCall(name), id: 'x', params: { name, arguments: args, _meta: { ...envelope, ...meta } } },
        { 'mcp-protocol-version': version, 'mcp-method': 'tools/call', 'mcp-name': name },
      );
    // Asking for progress takes a call through the SDK's handler.
    const [short, long] = [await send({}), await send({ progressToken: 1 })];
    expect(short.json.result.content).toHaveLength(1);
    expect([short.status, short.json]).toEqual([long.status, long.json]);
  }
});

test('callers who use one request id at the same time each get their own answer', async () => {
  const api = await backend(({ headers }) => JSON.stringify(headers.authorization));
  const url = await (
    await start({ sources: { api: { url: api.url, rest: { who: { get: '/' } }, forward: 'authorization' } } })
  ).serve();
  const names = Array.from({ length: 30 }, (_, n) => `caller-${n}`);
  const answers = await Promise.all(
    names.map((authorization) => post(`${url}/mcp`, toolCall('execute', { query: '{ who }' }), { authorization })),
  );
  expect(answers.map(({ json }) => JSON.parse(textOf(json.result)).data.who)).toEqual(names);
});

test("each call writes one line with its tokens and no values, and the start lists each tool's cost", async () => {
  const { url, logs, tool } = await open();
  const { handler: _, ...definition } = tool('Thing');
  expect(logs).toContainEqual(
    expect.objectContaining({
      msg: 'tool definition',
      tool: 'Thing',
      tokens: encode(JSON.stringify(definition)).length,
    }),
  );
  const { json } = await post(`${url}/mcp`, toolCall('Thing', { id: 'a-private-id' }), { 'x-request-id': 'r-1' });
  expect(logs.at(-1)).toMatchObject({
    msg: 'tool call',
    tool: 'Thing',
    ok: true,
    ms: expect.any(Number),
    inputTokens: encode('{"id":"a-private-id"}').length,
    outputTokens: encode(textOf(json.result)).length,
    upstreamCalls: 1,
    upstreamBytes: 26,
    cache: 'off',
    requestId: 'r-1',
    caller: 'anonymous',
  });
  expect(JSON.stringify(logs)).not.toContain('private');
});

test('metrics count by tool and source, and a caller cannot add a label', async () => {
  const { url } = await open();
  for (const call of [toolCall('Thing', { id: 'a' }), toolCall('Thing', { id: 'bad' }), toolCall('made-up')])
    await post(`${url}/mcp`, call);
  const text = await (await fetch(`${url}/metrics`)).text();
  for (const line of [
    'weft_tool_calls_total{tool="Thing",outcome="ok"} 1',
    'weft_upstream_requests_total{source="api",outcome="4xx"} 1',
    'weft_tool_duration_seconds_count{tool="Thing"} 2',
  ]) {
    expect(text).toContain(line);
  }
  expect(text).not.toContain('made-up');
});

test('a trace is carried to the backends, and has a span for the call and one for each request', async ({
  onTestFinished,
}) => {
  const { url, api } = await open();
  const traceId = 'ab'.repeat(16);
  const traceparent = `00-${traceId}-${'cd'.repeat(8)}-01`;
  for (const header of [traceparent, 'nonsense'])
    await post(`${url}/mcp`, toolCall('Thing', { id: 'a' }), { traceparent: header });
  expect(api.requests.map(({ headers }) => headers.traceparent)).toEqual([traceparent, undefined]);

  const exporter = new InMemorySpanExporter();
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  onTestFinished(() => trace.disable());
  await post(`${url}/mcp`, toolCall('Thing', { id: 'a' }), { traceparent });
  const [client, server] = exporter.getFinishedSpans();
  expect([client?.name, server?.name, client?.parentSpanContext?.spanId]).toEqual([
    'GET api',
    'tool call Thing',
    server?.spanContext().spanId,
  ]);
  expect(api.requests[2].headers.traceparent).toBe(`00-${traceId}-${client?.spanContext().spanId}-01`);
});
