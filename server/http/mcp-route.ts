import type { JSONRPCMessage, JSONRPCRequest } from '@modelcontextprotocol/server';
import type { Caller } from '../../core/call-context.js';
import { isJsonObject, stringifyJson } from '../../core/json.js';
import type { Session } from '../../mcp/create-server.js';
import type { Modes } from '../../mcp/elicitation.js';
import { answerPlainCall, plainCallIn } from '../../mcp/plain-call.js';
import type { Tool } from '../../mcp/tool.js';
import type { Toolbox } from '../../mcp/toolbox.js';
import { admitRate, admitScopes } from '../auth/admit-call.js';
import { INVALID_REQUEST, refuseAll } from '../messages/answers.js';
import { batchError, sortMessages } from '../messages/sort-messages.js';
import { type CallerRequest, departureOf } from '../request/caller-request.js';
import { sendJson } from '../request/send-json.js';
import type { Runtime } from '../runtime/runtime.js';
import { chooseApp } from './choose-app.js';
import { createFastPath, fastPathEra } from './fast-path.js';
import { createLegacySessions, SESSION_HEADER, sessionIdFor } from './legacy-sessions.js';
import { createSdkHandler } from './sdk-handler.js';

const INVALID_MESSAGE = { code: INVALID_REQUEST, message: 'This is not a valid JSON-RPC notification or response.' };

export interface McpRoute {
  serve(incoming: CallerRequest): Promise<void>;
  close(): Promise<void>;
}

/** MCP over Streamable HTTP, with no state kept for a client: any replica can answer any request. */
export function createMcpRoute(runtime: Runtime): McpRoute {
  const sdk = createSdkHandler();
  const fastPaths = { legacy: createFastPath(), modern: createFastPath() };
  const findLegacySession = createLegacySessions(runtime);
  const listening = new Map<AbortController, string>();
  runtime.events.on('reload', () => {
    sdk.notify.toolsChanged();
    sdk.notify.promptsChanged();
    if (runtime.current().toolbox.apps.length > 0) sdk.notify.resourcesChanged();
  });

  /**
   * Without a session id, a cancellation names its call only by an id that others use too.
   * So only a subscription is ended that way, and only when the caller and the id fit exactly one.
   */
  function cancel(key: string): void {
    const [match, ...others] = [...listening].filter(([, other]) => other === key);
    if (others.length === 0) match?.[0].abort();
  }

  function cancellable({ caller, ended }: CallerRequest, id: unknown): AbortSignal {
    const controller = new AbortController();
    listening.set(controller, callKey(caller, id));
    void ended.then(() => {
      listening.delete(controller);
      controller.abort();
    });
    return controller.signal;
  }

  /** The tool that a message calls, if there is one. Throws when the message may not go on. */
  async function admit(incoming: CallerRequest, message: JSONRPCRequest, toolbox: Toolbox): Promise<Tool | undefined> {
    // Reading a page may fetch it from the app's server.
    if (message.method === 'resources/read') await admitRate(runtime, incoming.caller);
    if (message.method !== 'tools/call') return undefined;
    await admitRate(runtime, incoming.caller);
    const tool = toolbox.tools.get(message.params?.name as string);
    admitScopes(runtime, incoming, tool);
    return tool;
  }

  function mayBeAsked({ takesForms, takesUrls }: Modes, tool: Tool | undefined): boolean {
    const { config, people } = runtime.current();
    const mayWrite = tool?.operation?.kind !== 'query';
    return (takesForms && mayWrite && config.tools.approve !== false) || (takesUrls && people.accounts.size > 0);
  }

  async function serve(incoming: CallerRequest): Promise<void> {
    const { request, response, caller } = incoming;
    const body = request.method === 'POST' ? await incoming.body.json() : undefined;
    const app = chooseApp(runtime.current().toolbox, incoming, body);
    const signals = new Map<unknown, AbortSignal>();
    const session: Session = { signal: departureOf(request), signals, ...runtime.sessionFor(caller, { app }) };
    if (body === undefined) return sdk.serve(incoming, { session, refusals: [] });

    const tooMany = batchError(body);
    if (tooMany) return sendJson(response, 400, refuseAll(body, tooMany));
    const isBatch = Array.isArray(body);
    const { accepted, refusals } = sortMessages(body, incoming.bounds);
    if (accepted.length === 0) {
      const answer = isBatch && refusals.length > 0 ? refusals : refusals[0];
      return sendJson(response, 400, answer ?? refuseAll(undefined, INVALID_MESSAGE));
    }

    const requests: JSONRPCRequest[] = [];
    const legacy = findLegacySession(incoming);
    for (const message of accepted) {
      if (isRequest(message)) requests.push(message);
      else if (legacy) await legacy.forward(message);
      else if ('method' in message && message.method === 'notifications/cancelled')
        cancel(callKey(caller, message.params?.requestId));
    }
    let tool: Tool | undefined;
    for (const message of requests) {
      if (message.method === 'initialize' && !response.hasHeader(SESSION_HEADER))
        response.setHeader(SESSION_HEADER, sessionIdFor(message.params?.capabilities));
      tool = await admit(incoming, message, session.toolbox);
      if (tool && legacy) signals.set(message.id, legacy.signalFor(message.id));
      else if (tool?.operation?.kind === 'subscription') signals.set(message.id, cancellable(incoming, message.id));
    }
    if (legacy && mayBeAsked(legacy.client, isBatch ? undefined : tool)) session.client = legacy.client;

    // A cancellation beside its request would keep the SDK's stream open for an answer that never comes.
    if (isBatch) return sdk.serve(incoming, { session, body: requests.length > 0 ? requests : accepted, refusals });
    const [call] = requests;
    // A question travels on the request's own stream, which the fast path does not have.
    const era =
      call && tool && !session.client && isJsonObject(call.params?.arguments)
        ? fastPathEra(request.headers, call)
        : undefined;
    const plain = call && era && plainCallIn(call, session, era);
    const signal = signals.get(call?.id) ?? session.signal;
    if (plain) return sendJson(response, 200, await answerPlainCall(plain, session, signal));
    if (call && era) return sendJson(response, 200, await fastPaths[era](call, session));
    await sdk.serve(incoming, { session, body: accepted[0], refusals });
  }

  return { serve, close: sdk.close };
}

function isRequest(message: JSONRPCMessage): message is JSONRPCRequest {
  return 'method' in message && 'id' in message;
}

function callKey({ id: callerId, address, headers }: Caller, id: unknown): string {
  return stringifyJson([id, callerId, address, headers.authorization, headers['user-agent']]);
}
