// store-server.js <grpc | mcp> <folder>: the store's backend, on the protocol's own library.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Server as GrpcServer, type handleUnaryCall, ServerCredentials } from '@grpc/grpc-js';
import { toNodeHandler } from '@modelcontextprotocol/node';
import { createMcpHandler, Server } from '@modelcontextprotocol/server';
import { itemOf, loadStore, TOOL } from './store.js';

const [protocol, dir = ''] = process.argv.slice(2);
const announce = (port: number): void => console.log(`listening on http://127.0.0.1:${port}`);

function createMcpServer(): Server {
  const server = new Server({ name: 'store', version: '1' }, { capabilities: { tools: {} } });
  server.setRequestHandler('tools/list', () => ({ tools: [TOOL] }));
  server.setRequestHandler('tools/call', ({ params }) => ({
    content: [],
    structuredContent: itemOf(String(params.arguments?.id)),
  }));
  return server;
}

if (protocol === 'grpc') {
  const item: handleUnaryCall<{ id: string }, unknown> = ({ request }, done) => done(null, itemOf(request.id));
  const server = new GrpcServer();
  server.addService(loadStore(dir).service, { item });
  server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (_, port) => announce(port));
} else {
  const handle = toNodeHandler(createMcpHandler(createMcpServer));
  const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => void handle(request, response));
  server.listen(0, '127.0.0.1', () => announce((server.address() as AddressInfo).port));
}
