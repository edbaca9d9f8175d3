// What a client of tools needs of MCP. The SDK's client is not used: it rounds large numbers, buffers without a bound,
// and cannot tell whether a failed request was sent.
import type { CallContext } from '../../core/call-context.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { VERSION } from '../../core/version.js';

export const STATELESS_VERSION = '2026-07-28';
export const LIST_CHANGED = 'notifications/tools/list_changed';
export const METHOD_NOT_FOUND = -32601;
export const HANDSHAKE_MS = 30_000;
const CLIENT = { name: 'weft', version: VERSION };

export const INITIALIZE = { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: CLIENT };
export const INITIALIZED = { jsonrpc: '2.0', method: 'notifications/initialized' };
export const LISTEN = { method: 'subscriptions/listen', params: { notifications: { toolsListChanged: true } } };

export interface Request {
  method: string;
  params: JsonObject;
  /** Whether it may be sent again after a failure. */
  isRead: boolean;
  /** For HTTP in the stateless revision. */
  headers?: Record<string, string>;
  quote?(text: string): string;
}

/** A JSON-RPC response. */
export interface Response {
  result?: JsonObject;
  error?: JsonObject;
}

/** A way to one server. */
export interface Connection {
  /** Rejects with an `UpstreamError`. */
  request(request: Request, context: CallContext): Promise<Response>;
  redact(text: string, context: CallContext): string;
  /** Has `onChange` called whenever the list of tools may have changed. */
  watch(onChange: () => void): void;
  /** Stops the programs that this source ran before its entry changed. Says whether there were any. */
  makeRoom?(): Promise<boolean>;
  close(): Promise<void>;
}

export function requestMessage(
  id: number,
  { method, params }: Pick<Request, 'method' | 'params'>,
  version?: string,
): JsonObject {
  const envelope = version === STATELESS_VERSION && {
    'io.modelcontextprotocol/protocolVersion': version,
    'io.modelcontextprotocol/clientInfo': CLIENT,
    'io.modelcontextprotocol/clientCapabilities': {},
  };
  const meta = { ...envelope, ...(method === 'tools/call' && { progressToken: id }) };
  return { jsonrpc: '2.0', id, method, params: Object.keys(meta).length > 0 ? { ...params, _meta: meta } : params };
}

export function cancellationOf(requestId: number): JsonObject {
  return { jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId } };
}

export function isResponse(message: JsonObject): boolean {
  return message.method === undefined && (isJsonObject(message.result) || isJsonObject(message.error));
}

/** weft declares no capability, so of a server's own requests it answers only `ping`. Undefined for a notification. */
export function replyTo({ id, method }: JsonObject): JsonObject | undefined {
  if (id === undefined || typeof method !== 'string') return undefined;
  if (method === 'ping') return { jsonrpc: '2.0', id, result: {} };
  return { jsonrpc: '2.0', id, error: { code: METHOD_NOT_FOUND, message: 'weft passes on no request of a server.' } };
}

export function offersStateless({ result }: Response): boolean {
  return Array.isArray(result?.supportedVersions) && result.supportedVersions.includes(STATELESS_VERSION);
}

const progressSoFar = new WeakMap<object, number>();

/** One call may use several tools, and its own progress must only rise. */
export function passProgress({ method, params }: JsonObject, context: CallContext, redact: Connection['redact']): void {
  if (method !== 'notifications/progress' || !isJsonObject(params)) return;
  const { progress, total, message } = params;
  if (typeof progress !== 'number' || progress <= (progressSoFar.get(context.usage) ?? -1)) return;
  progressSoFar.set(context.usage, progress);
  // A message may quote a field that the caller may not see.
  const shown = typeof message === 'string' && !context.withheld ? redact(message.slice(0, 500), context) : undefined;
  context.onProgress?.(progress, typeof total === 'number' ? total : undefined, shown);
}
