import { status } from '@grpc/grpc-js';
import { expect, test } from 'vitest';
import { grpcBackend } from '../support/grpc.js';
import { backend, cli, folder } from '../support/harness.js';
import { mcpBackend, textResult, tool } from '../support/mcp-server.js';

const PROTO = `syntax = "proto3"; package a; service A { rpc GetPart(Part) returns (Part); } message Part { string part_id = 1; }`;

async function mcp(words, properties: object = { ticketId: { type: 'string' } }) {
  const tools = [tool('find', { inputSchema: { type: 'object', properties, additionalProperties: false } })];
  return { mcp: (await mcpBackend('2025', tools, () => ({ ...textResult(words), isError: true }))).url };
}

async function grpc(code, details) {
  const GetPart = (_, done) => done({ code, details });
  return { grpc: (await grpcBackend({ 'a.proto': PROTO }, 'a.A', { GetPart })).url, retries: 0 };
}

async function rest(code, body) {
  const { url } = await backend((_, response) => response.writeHead(code).end(body));
  return { openapi: './a.json', url };
}

test('check --live leaves a source unproven when its read fails only for want of optional arguments', async () => {
  const sources = {
    unproven1: await mcp('A ticket_id is required.'),
    unproven2: await mcp('Specify what to find.'),
    unproven3: await grpc(status.INVALID_ARGUMENT, 'no'),
    unproven4: await grpc(status.NOT_FOUND, 'no such part'),
    unproven5: await grpc(status.UNKNOWN, 'part_id must be set'),
    unproven6: await rest(400, '{"message":"Search for something."}'),
    failed1: await mcp('The database file is missing.'),
    failed2: await mcp('Specify a database.', {}),
    failed3: await mcp('The parameter api_key is missing.'),
    failed4: await grpc(status.INTERNAL, 'disk full'),
    failed5: await rest(400, 'Client sent an HTTP request to an HTTPS server.'),
    failed6: await rest(404, ''),
    failed7: await rest(500, '{"message":"The q pool is full; a restart is required"}'),
    failed8: await rest(404, '{"message":"No route matches; check the path parameters"}'),
  };
  const get = { parameters: [{ name: 'q', in: 'query' }], responses: { 200: { description: 'Found.' } } };
  const document = { openapi: '3.0.0', info: { title: 'a', version: '1' }, paths: { '/things': { get } } };
  const { stdout } = await cli(['check', '--live'], { cwd: folder({ 'weft.yaml': { sources }, 'a.json': document }) });
  const outcomes = [...stdout.matchAll(/^live (\w+): (\w+)/gm)].map(([, name, outcome]) => [
    name,
    outcome?.toLowerCase(),
  ]);
  expect(outcomes).toEqual(Object.keys(sources).map((name) => [name, name.slice(0, -1)]));
});
