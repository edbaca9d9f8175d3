// One procedure, as a gRPC method and as an MCP tool.
import { join } from 'node:path';
import { loadPackageDefinition, type ServiceClientConstructor } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

export const PROTO = `syntax = "proto3";
  service Store { rpc item(Key) returns (Item); }
  message Key { string id = 1; }
  message Item { string id = 1; string name = 2; int32 stock = 3; }`;

const text = { type: 'string' };
export const TOOL = {
  name: 'item',
  inputSchema: { type: 'object' as const, properties: { id: text }, required: ['id'] },
  outputSchema: { type: 'object' as const, properties: { id: text, name: text, stock: { type: 'integer' } } },
  annotations: { readOnlyHint: true },
};

export function itemOf(id: string): Record<string, unknown> {
  return { id, name: `Item ${id}`, stock: 1 + (Number(id) % 53) };
}

/** `dir` holds `PROTO` as store.proto. */
export function loadStore(dir: string): ServiceClientConstructor {
  return loadPackageDefinition(loadSync(join(dir, 'store.proto'))).Store as ServiceClientConstructor;
}
