import { createServer, request } from 'node:http';
import * as v2 from '@modelcontextprotocol/client';
import * as v2stdio from '@modelcontextprotocol/client/stdio';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { onTestFinished } from 'vitest';
import { content, object, string } from '../connectors/openapi/serve-api.js';
import { backend, CLI, listenOn, post, resultOf } from '../support/harness.js';

export const SECRET = 'a secret that is long enough';
export const KEYS = { apiKeys: ['ann', 'bob'].map((name) => ({ name, key: `the-key-that-${name}-uses` })) };
export const as = (name) => ({ authorization: `Bearer the-key-that-${name}-uses` });
export const codeOf = (result) => result.errors?.[0].extensions?.code;
const INFO = { name: 'test', version: '1' };
const note = { responses: { 200: content(object({ id: string, text: string }, { title: 'Note' })) } };
const id = { name: 'id', in: 'path', required: true, schema: string };

export const NOTES = {
  openapi: '3.0.3',
  info: { title: 'Notes', version: '1' },
  paths: {
    '/notes/{id}': {
      parameters: [id],
      get: { operationId: 'note', ...note },
      patch: {
        operationId: 'editNote',
        parameters: [{ name: 'force', in: 'query', schema: { type: 'boolean' } }],
        requestBody: content(object({ text: string, tags: { type: 'array', items: string } })),
        ...note,
      },
      delete: { operationId: 'deleteNote', ...note },
    },
  },
};
export const EDIT = 'mutation ($text: String) { editNote(id: "n1", input: { text: $text }) { id } }';
export const edit = (text = 'new') => ({ name: 'execute', arguments: { query: EDIT, variables: { text } } });

/** A REST backend, and the config and files that serve it with every write allowed. */
export async function notes(tools = {}, answer: any = () => ({ id: 'n1', text: 'old' })) {
  const server = await backend(answer);
  const source = { openapi: './notes.json', url: server.url, headers: { 'x-api-key': 'the-source-key' } };
  return {
    ...server,
    writes: () => server.requests.filter(({ method }) => method !== 'GET'),
    config: { sources: { notes: source }, tools: { mutations: 'all', approve: true, ...tools } },
    files: { 'notes.json': NOTES },
  };
}

/** An official client, at a URL or on stdio in a folder. `answer` plays its user. Without one, it cannot elicit. */
export async function client(era, { url, cwd, headers, env, answer, modes = { form: {} } }: any) {
  const asked: any[] = [];
  const capabilities = answer ? { elicitation: modes } : {};
  const onQuestion = async ({ params }) => {
    asked.push(params);
    return { action: await answer(params) };
  };
  const program = {
    command: process.execPath,
    args: [CLI, 'serve', '--stdio'],
    cwd,
    env: { ...process.env, ...env },
    stderr: 'ignore',
  } as any;
  const http: any = [url && new URL(`${url}/mcp`), { requestInit: { headers } }];
  let made: any;
  if (era === '2025') {
    made = new Client(INFO, { capabilities });
    if (answer) made.setRequestHandler(ElicitRequestSchema, onQuestion);
    await made.connect(url ? new StreamableHTTPClientTransport(http[0], http[1]) : new StdioClientTransport(program));
  } else {
    made = new v2.Client(INFO, { capabilities, versionNegotiation: { mode: { pin: '2026-07-28' } } });
    if (answer) made.setRequestHandler('elicitation/create', onQuestion);
    await made.connect(
      url ? new v2.StreamableHTTPClientTransport(http[0], http[1]) : new v2stdio.StdioClientTransport(program),
    );
  }
  onTestFinished(() => made.close());
  const call = async (params) => resultOf(await made.callTool(params));
  return { client: made, asked, call, execute: (query) => call({ name: 'execute', arguments: { query } }) };
}

/** One request of a 2026-07-28 client that can elicit. */
export async function modernCall(url, params, headers = {}) {
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': '2026-07-28',
    'io.modelcontextprotocol/clientInfo': INFO,
    'io.modelcontextprotocol/clientCapabilities': { elicitation: { form: {} } },
  };
  const framing = { 'mcp-protocol-version': '2026-07-28', 'mcp-method': 'tools/call', 'mcp-name': params.name };
  const body = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { ...params, _meta } };
  return (await post(`${url}/mcp`, body, { ...framing, ...headers })).json.result;
}

export const accepting = ({ requestState, inputRequests }) => ({
  requestState,
  inputResponses: { [Object.keys(inputRequests)[0]]: { action: 'accept', content: {} } },
});

/** Sends each request to the next of `targets`, which may be filled in later. */
export async function balancer(targets: string[]) {
  let turn = 0;
  const server = createServer((incoming, response) => {
    const { method, headers } = incoming;
    const outgoing = request(targets[turn++ % targets.length] + incoming.url, { method, headers }, (answer) => {
      response.writeHead(answer.statusCode ?? 502, answer.headers).flushHeaders();
      answer.pipe(response);
    });
    response.on('close', () => outgoing.destroy());
    incoming.pipe(outgoing.on('error', () => response.destroy()));
  });
  return listenOn(server);
}

/** Opens a page without a browser, and sends its first form. */
export async function submit(url, fields, headers = {}) {
  const page = await (await fetch(url, { headers })).text();
  const [, action, token] = /action="([^"]+)"><input type="hidden" name="token" value="([^"]+)"/.exec(page) ?? [];
  return fetch(action, {
    method: 'POST',
    headers,
    body: new URLSearchParams({ token, ...fields }),
    redirect: 'manual',
  });
}

export const linkIn = (result) => /http:\S+/.exec(result.errors[0].message)?.[0] as string;
