// direct-client.js <grpc | mcp> <folder> <url>: the protocol's own client, behind node:http and nothing else.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { credentials } from '@grpc/grpc-js';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { loadStore } from './store.js';

type GetItem = (key: { id: string }) => Promise<unknown>;

const [protocol, dir = '', url = ''] = process.argv.slice(2);

function grpcClient(): GetItem {
  const Store = loadStore(dir);
  const client = new Store(new URL(url).host, credentials.createInsecure());
  return promisify((client.item as (key: object, done: () => void) => void).bind(client));
}

async function mcpClient(): Promise<GetItem> {
  const client = new Client({ name: 'bench', version: '1' });
  await client.connect(new StreamableHTTPClientTransport(new URL(url)));
  return async (key) => (await client.callTool({ name: 'item', arguments: key })).structuredContent;
}

const getItem = protocol === 'grpc' ? grpcClient() : await mcpClient();
const server = createServer({ keepAliveTimeout: 600_000 }, async (request, response) => {
  const { params } = (await json(request)) as { params: { arguments: { id: string } } };
  const text = JSON.stringify({ data: { item: await getItem(params.arguments) } });
  response.end(JSON.stringify({ result: { content: [{ type: 'text', text }] } }));
}).listen(0, '127.0.0.1', () => console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`));
