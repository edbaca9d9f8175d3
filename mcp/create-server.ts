import {
  type Tool as ListedTool,
  ProtocolError,
  ProtocolErrorCode,
  type RequestId,
  Server,
} from '@modelcontextprotocol/server';
import { clip } from '../core/brief.js';
import type { Caller } from '../core/call-context.js';
import { isJsonObject, type JsonObject } from '../core/json.js';
import type { JsonBounds } from '../core/json-weight.js';
import { objectFromText } from '../core/object-from-text.js';
import { messageOf } from '../core/problem.js';
import { didYouMean } from '../core/suggest.js';
import { VERSION } from '../core/version.js';
import { PAGE_CAPABILITIES, servePage } from './apps/serve-page.js';
import { type Asker, asInputRequired, askerFor, type DistantClient, type OpenQuestion } from './elicitation.js';
import { renderPrompt } from './prompts.js';
import type { ToolContext, ToolResult } from './tool.js';
import type { Toolbox } from './toolbox.js';

export const SERVER_INFO = { name: 'weft', version: VERSION };

const LISTS = ['server/discover', 'tools/list', 'prompts/list', 'resources/list', 'resources/templates/list'];
// A client that does not listen for changes learns of a reload this much later.
const LIST_TTL_MS = 60_000;

export interface SessionCallOptions extends Pick<ToolContext, 'signal' | 'onProgress'> {
  traceparent?: unknown;
  asker?: Asker;
}

/** As much of a toolbox as the protocol needs. */
export interface Listing extends Pick<Toolbox, 'list' | 'instructions' | 'isPublic' | 'prompts' | 'page'> {
  tools: { has(name: string): boolean };
}

/** One caller's access to the tools, for one request. */
export interface Session<Tools extends Listing = Toolbox> {
  caller: Caller;
  toolbox: Tools;
  /** Whether a call may have a question for a person. */
  mayAsk: boolean;
  /** No call has a question, and no plugin makes a result, which the SDK would have to check. */
  isPlain?: boolean;
  client?: DistantClient;
  /** Aborts when the caller goes. Default: the SDK's. */
  signal?: AbortSignal;
  /** By request id, for calls that another request can cancel. */
  signals?: ReadonlyMap<unknown, AbortSignal>;
  /** It ends in a question only for an asker that cannot wait. */
  call(name: string, args: JsonObject, options: SessionCallOptions): Promise<ToolResult | OpenQuestion>;
}

/** The SDK's server over a toolbox. It keeps no state, so one instance can answer any number of callers. */
export function createServer(toolbox: Partial<Listing>, sessionFor: (id: RequestId) => Session<Listing>): Server {
  const hint = { ttlMs: LIST_TTL_MS, cacheScope: toolbox.isPublic ? 'public' : 'private' };
  const server = new Server(SERVER_INFO, {
    capabilities: {
      tools: { listChanged: true },
      ...(toolbox.prompts && { prompts: { listChanged: true } }),
      ...(toolbox.page && PAGE_CAPABILITIES),
    },
    instructions: toolbox.instructions,
    cacheHints: Object.fromEntries(LISTS.map((method) => [method, hint])),
  });

  server.setRequestHandler('tools/list', (_, { mcpReq }) => {
    const session = sessionFor(mcpReq.id);
    return { tools: session.toolbox.list(session.caller) as ListedTool[] };
  });

  server.setRequestHandler('tools/call', async ({ params }, context) => {
    const { mcpReq } = context;
    const session = sessionFor(mcpReq.id);
    if (!session.toolbox.tools.has(params.name)) throw unknownTool(params.name, session);
    const progressToken = mcpReq._meta?.progressToken;
    const onProgress: ToolContext['onProgress'] =
      progressToken === undefined
        ? undefined
        : (progress, total, message) =>
            void mcpReq
              .notify({ method: 'notifications/progress', params: { progressToken, progress, total, message } })
              .catch(() => {});
    const outcome = await session.call(params.name, params.arguments ?? {}, {
      signal: session.signals?.get(mcpReq.id) ?? session.signal ?? mcpReq.signal,
      onProgress,
      traceparent: mcpReq._meta?.traceparent,
      asker: session.mayAsk ? askerFor(server, context, session.client) : undefined,
    });
    return 'question' in outcome ? asInputRequired(outcome) : outcome;
  });

  if (toolbox.page) servePage(server, toolbox.page);
  if (!toolbox.prompts) return server;
  server.setRequestHandler('prompts/list', (_, { mcpReq }) => ({
    prompts: (sessionFor(mcpReq.id).toolbox.prompts ?? []).map(({ template: _, ...prompt }) => prompt),
  }));
  server.setRequestHandler('prompts/get', ({ params }, { mcpReq }) => {
    const prompts = sessionFor(mcpReq.id).toolbox.prompts ?? [];
    const prompt = prompts.find(({ name }) => name === params.name);
    try {
      if (!prompt)
        throw new Error(
          `There is no prompt "${clip(params.name, 80)}".${didYouMean(
            params.name,
            prompts.map(({ name }) => name),
          )}`,
        );
      const text = renderPrompt(prompt, params.arguments ?? {});
      return { description: prompt.description, messages: [{ role: 'user', content: { type: 'text', text } }] };
    } catch (error) {
      throw new ProtocolError(ProtocolErrorCode.InvalidParams, messageOf(error));
    }
  });
  return server;
}

export function unknownTool(
  name: string,
  { toolbox, caller }: Pick<Session<Listing>, 'toolbox' | 'caller'>,
): ProtocolError {
  const hint = didYouMean(
    name,
    toolbox.list(caller).map((tool) => tool.name),
  );
  return new ProtocolError(ProtocolErrorCode.InvalidParams, `Unknown tool "${clip(name, 80)}".${hint}`);
}

/**
 * Hosts pass on `arguments` as the model wrote them, null or JSON text included, which the SDK would refuse.
 * Throws a `LimitError` for a text past `bounds`.
 */
export function mendArguments(message: unknown, bounds: JsonBounds): void {
  if (!isJsonObject(message) || message.method !== 'tools/call' || !isJsonObject(message.params)) return;
  message.params.arguments = objectFromText(message.params.arguments || {}, bounds, '"arguments"');
}
