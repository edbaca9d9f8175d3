import type { IncomingHttpHeaders } from 'node:http';
import {
  classifyInboundRequest,
  type JSONRPCMessage,
  type JSONRPCRequest,
  PROTOCOL_VERSION_META_KEY,
  SUPPORTED_PROTOCOL_VERSIONS,
  type Transport,
} from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { createServer, type Session } from '../../mcp/create-server.js';
import type { Era } from '../../mcp/plain-call.js';

export const STATELESS_REVISION = '2026-07-28';

/**
 * A cheap way into the SDK for tool calls that want no stream, and are not plain. Its HTTP handler builds a server and web streams for every request;
 * here one long-lived server answers them all, over a transport that only hands messages across.
 * The SDK drops what is not a valid request without a word, so a message must have passed `sortMessages`.
 */
export function createFastPath(): (message: JSONRPCRequest, session: Session) => Promise<JSONRPCMessage> {
  const pending = new Map<unknown, { session: Session; resolve(answer: JSONRPCMessage): void }>();
  const transport: Transport = {
    start: async () => {},
    close: async () => {},
    async send(message) {
      if (!('method' in message)) pending.get(message.id)?.resolve(message);
    },
  };
  let lastId = 0;
  const sessionFor = (id: unknown): Session => pending.get(id)?.session as Session;
  // The SDK's entry for a connection settles on an era by the first message, whatever the transport.
  serveStdio(() => createServer({}, sessionFor), { transport });

  return (message, session) => {
    // Callers choose their ids independently, so each call travels under one of ours.
    const id = ++lastId;
    return new Promise<JSONRPCMessage>((resolve) => {
      const signal = session.signals?.get(message.id);
      pending.set(id, { session: { ...session, signals: signal && new Map([[id, signal]]) }, resolve });
      transport.onmessage?.({ ...message, id });
    }).then((answer) => {
      pending.delete(id);
      return { ...answer, id: message.id };
    });
  };
}

/** The era of a tool call that is in order and wants no stream. Anything else is left for the SDK's handler to judge. */
export function fastPathEra(headers: IncomingHttpHeaders, body: JSONRPCRequest): Era | undefined {
  const {
    accept = '',
    'mcp-protocol-version': version,
    'mcp-method': method,
    'mcp-name': name,
  } = headers as Record<string, string | undefined>;
  const wantsProgress = body.params?._meta?.progressToken !== undefined;
  if (wantsProgress || !accept.includes('application/json') || !accept.includes('text/event-stream')) return undefined;
  const claimsRevision = Object.hasOwn(body.params?._meta ?? {}, PROTOCOL_VERSION_META_KEY);
  if (!claimsRevision)
    return version === undefined || SUPPORTED_PROTOCOL_VERSIONS.includes(version) ? 'legacy' : undefined;
  const route = classifyInboundRequest({
    httpMethod: 'POST',
    protocolVersionHeader: version,
    mcpMethodHeader: method,
    mcpNameHeader: name,
    body,
  });
  return route.kind === 'modern' &&
    version === STATELESS_REVISION &&
    method === body.method &&
    name === body.params?.name
    ? 'modern'
    : undefined;
}
