// The SDK checks and copies a call several times over, which is a third of what a small one costs. The answer to the
// commonest kind is little more than its result under its id, so that kind is answered here. A test holds the two equal.
import {
  CLIENT_CAPABILITIES_META_KEY,
  CLIENT_INFO_META_KEY,
  type JSONRPCMessage,
  PROTOCOL_VERSION_META_KEY,
  ProtocolErrorCode,
  type RequestId,
  SERVER_INFO_META_KEY,
} from '@modelcontextprotocol/server';
import { isJsonObject, type JsonObject } from '../core/json.js';
import { messageOf } from '../core/problem.js';
import { withOverrides } from '../core/with-overrides.js';
import { type Listing, SERVER_INFO, type Session } from './create-server.js';
import type { ToolResult } from './tool.js';

const PARAMETERS = ['name', 'arguments', '_meta'];
/** The keys of `_meta` that the protocol gives a meaning. */
const RESERVED = /^progressToken$|modelcontextprotocol/;
const ENVELOPE: string[] = [PROTOCOL_VERSION_META_KEY, CLIENT_CAPABILITIES_META_KEY, CLIENT_INFO_META_KEY];

/** `modern` is 2026-07-28. */
export type Era = 'legacy' | 'modern';

export interface PlainCall {
  id: RequestId;
  era: Era;
  name: string;
  args: JsonObject;
  traceparent: unknown;
}

/**
 * The call in a message, if its session is plain, its tool exists, and it wants no progress. The message must be valid,
 * and so must the envelope of a modern one.
 */
export function plainCallIn(message: JSONRPCMessage, session: Session<Listing>, era: Era): PlainCall | undefined {
  if (!session.isPlain || !('method' in message && 'id' in message) || message.method !== 'tools/call')
    return undefined;
  const params = message.params ?? {};
  const { name, arguments: args, _meta: meta = {} } = params;
  if (typeof name !== 'string' || !session.toolbox.tools.has(name) || !isJsonObject(args)) return undefined;
  if (Object.keys(params).some((key) => !PARAMETERS.includes(key))) return undefined;
  const asksMore = (key: string): boolean => RESERVED.test(key) && !(era === 'modern' && ENVELOPE.includes(key));
  if (Object.keys(meta).some(asksMore)) return undefined;
  return { id: message.id, era, name, args, traceparent: meta.traceparent };
}

export async function answerPlainCall(
  { id, era, name, args, traceparent }: PlainCall,
  session: Session<Listing>,
  signal: AbortSignal | undefined,
): Promise<JSONRPCMessage> {
  try {
    const result = (await session.call(name, args, { signal, traceparent })) as ToolResult;
    return { result: era === 'modern' ? asModern(result) : result, jsonrpc: '2.0', id };
  } catch (error) {
    return { jsonrpc: '2.0', id, error: { code: ProtocolErrorCode.InternalError, message: messageOf(error) } };
  }
}

function asModern(result: ToolResult): JsonObject {
  const _meta = { [SERVER_INFO_META_KEY]: SERVER_INFO, ...result._meta };
  return withOverrides<JsonObject>(result, { resultType: 'complete', _meta });
}
