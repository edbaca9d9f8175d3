import { z } from 'zod';
import type { PendingWrite } from '../core/approval.js';
import type { Caller } from '../core/call-context.js';
import type { JsonObject } from '../core/json.js';
import { sha256 } from '../core/sha256.js';
import type { ObjectSchema, ToolDefinition, ToolResult } from '../mcp/tool.js';

/** An `McpServer` of either line of the SDK. */
export interface ToolRegistry {
  registerTool(name: string, config: never, handler: never): unknown;
}

export interface CallerOptions {
  /** The incoming request's headers, for `forward` and `fromHeader`. */
  headers?: Caller['headers'];
  /** The caller as your own server has verified it. */
  identity?: Partial<Pick<Caller, 'scopes' | 'claims' | 'token'>> & { id: string };
  signal?: AbortSignal;
  /** Replaces the `approve` of `createWeft` for this call. */
  approve?: Approve;
}

/** A write that `tools.approve` holds back. */
export interface ApprovalRequest extends Omit<PendingWrite, 'binding'> {
  tool: string;
  caller: Caller;
  /** All of it in plain words, safe to show as text. */
  message: string;
  /** Aborts when no answer is wanted any more. */
  signal: AbortSignal;
}

/** Only `true` approves. */
export type Approve = (request: ApprovalRequest) => boolean | Promise<boolean>;

export interface CallableTool extends ToolDefinition {
  handler(args?: JsonObject, options?: CallerOptions): Promise<ToolResult>;
}

interface AuthInfo {
  token: string;
  clientId: string;
  scopes: string[];
  extra?: JsonObject;
}

/** What a tool's handler is given: flat in the SDK's first line, and nested in its second. */
interface HandlerContext {
  signal?: AbortSignal;
  authInfo?: AuthInfo;
  requestInfo?: { headers: Caller['headers'] };
  mcpReq?: { signal: AbortSignal };
  http?: { authInfo?: AuthInfo; req?: Request };
}

export function registerTools(server: ToolRegistry, tools: CallableTool[]): void {
  for (const { name, inputSchema, outputSchema, handler, ...rest } of tools) {
    const config = {
      ...rest,
      inputSchema: advertising(inputSchema),
      ...(outputSchema && { outputSchema: advertising(outputSchema) }),
    };
    server.registerTool(
      name,
      config as never,
      ((args: JsonObject, context: HandlerContext) => handler(args, callerOptions(context))) as never,
    );
  }
}

/** Both lines take a zod object. This one lists our JSON Schema and lets anything through, for weft's gentler checks. */
function advertising(schema: ObjectSchema): z.ZodType {
  return z.looseObject({}).meta({ additionalProperties: undefined, ...schema });
}

function callerOptions({ signal, authInfo, requestInfo, mcpReq, http }: HandlerContext): CallerOptions {
  const auth = http?.authInfo ?? authInfo;
  const headers = http?.req ? Object.fromEntries(http.req.headers) : requestInfo?.headers;
  // A client id is shared by all the users of one app, so it cannot keep their cache entries apart.
  const id =
    auth &&
    (typeof auth.extra?.sub === 'string' ? `user:${auth.extra.sub}` : `token:${sha256(auth.token).slice(0, 32)}`);
  return {
    signal: mcpReq?.signal ?? signal,
    headers,
    identity: auth && id ? { id, scopes: auth.scopes, claims: auth.extra, token: auth.token } : undefined,
  };
}
