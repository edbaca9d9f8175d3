// The SDK checks and copies a call several times over, which is a fifth of what a small one costs. Before 2026-07-28 the
// answer to the commonest kind is only its result under its id, so that kind is answered here.
import { type JSONRPCMessage, ProtocolErrorCode, type RequestId } from '@modelcontextprotocol/server';
import { isJsonObject, type JsonObject } from '../core/json.js';
import { messageOf } from '../core/problem.js';
import type { Listing, Session } from './create-server.js';
import type { ToolResult } from './tool.js';

const PARAMETERS = ['name', 'arguments', '_meta'];
/** The keys of `_meta` that the protocol gives a meaning. */
const RESERVED = /^progressToken$|modelcontextprotocol/;

export interface PlainCall {
  id: RequestId;
  name: string;
  args: JsonObject;
  traceparent: unknown;
}

/** The call in a valid message, if its session is plain, its tool exists, and it wants no progress. */
export function plainCallIn(message: JSONRPCMessage, { toolbox, isPlain }: Session<Listing>): PlainCall | undefined {
  if (!isPlain || !('method' in message && 'id' in message) || message.method !== 'tools/call') return undefined;
  const params = message.params ?? {};
  const { name, arguments: args, _meta: meta = {} } = params;
  if (typeof name !== 'string' || !toolbox.tools.has(name) || !isJsonObject(args)) return undefined;
  if (Object.keys(params).some((key) => !PARAMETERS.includes(key))) return undefined;
  if (Object.keys(meta).some((key) => RESERVED.test(key))) return undefined;
  return { id: message.id, name, args, traceparent: meta.traceparent };
}

export async function answerPlainCall(
  { id, name, args, traceparent }: PlainCall,
  session: Session<Listing>,
  signal: AbortSignal | undefined,
): Promise<JSONRPCMessage> {
  try {
    const result = (await session.call(name, args, { signal, traceparent })) as ToolResult;
    return { result, jsonrpc: '2.0', id };
  } catch (error) {
    return { jsonrpc: '2.0', id, error: { code: ProtocolErrorCode.InternalError, message: messageOf(error) } };
  }
}
