import { clip } from '../../core/brief.js';
import type { UpstreamSpan } from '../../core/call-context.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { authorize } from '../../gateway/access/authorize.js';
import type { Tool, ToolResult } from '../../mcp/tool.js';
import { type AppChoice, withApp } from '../../mcp/with-app.js';
import { admitRate, admitScopes } from '../auth/admit-call.js';
import { type CallerRequest, departureOf } from '../request/caller-request.js';
import { HttpError } from '../request/http-error.js';
import { sendJson } from '../request/send-json.js';
import { readinessOf } from '../runtime/readiness.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Snapshot } from '../runtime/snapshot.js';
import type { CallRecord } from '../telemetry/call-record.js';
import { createActivity } from './activity.js';
import { fieldFilter, usableTools } from './caller-view.js';
import { overviewOf } from './overview.js';
import { createRecentWrites } from './recent-writes.js';
import { timelineOf } from './timeline.js';

export type ConsoleHandler = (incoming: CallerRequest) => Promise<void>;

/** What the console's page asks for, by name. As on `/mcp`, only what brings work counts against the rate limit. */
export function createConsoleApi(runtime: Runtime): Map<string, ConsoleHandler> {
  const activity = createActivity();
  runtime.events.on('call', activity.record);
  const recentWrites = createRecentWrites();
  runtime.events.on('write', recentWrites.record);
  let revision = 0;
  runtime.events.on('reload', () => revision++);

  function pulse({ caller, query }: CallerRequest): JsonObject {
    const usable = new Set(usableTools(runtime.current(), caller).map(({ tool }) => tool.definition.name));
    const { sources, cache } = readinessOf(runtime);
    const writes = recentWrites.seenBy(caller, runtime.current().config);
    return {
      revision,
      sources,
      cache,
      writes,
      ...activity.report((tool) => usable.has(tool), query.get('tool') ?? undefined),
    };
  }

  function definition(incoming: CallerRequest): unknown {
    const tool = findTool(runtime.current(), incoming.query.get('name'), incoming.query.get('app'));
    admitScopes(runtime, incoming, tool);
    if (authorize(tool, incoming.caller)) throw new HttpError(403, 'You may not use this tool.');
    return tool.definition;
  }

  async function call(incoming: CallerRequest): Promise<JsonObject> {
    const { request, caller } = incoming;
    const body = await incoming.body.json();
    const args = isJsonObject(body) && (body.arguments ?? {});
    if (!isJsonObject(body) || !isJsonObject(args))
      throw new HttpError(400, 'Send an object with "name", and an object of "arguments".');
    await admitRate(runtime, caller);
    const snapshot = runtime.current();
    const tool = findTool(snapshot, body.name, body.app);
    admitScopes(runtime, incoming, tool);

    const spans: UpstreamSpan[] = [];
    let record: CallRecord | undefined;
    const start = performance.now();
    const session = runtime.sessionFor(caller, {
      app: findApp(snapshot, body.app),
      timeline: spans,
      onRecord(own) {
        record = own;
      },
    });
    const { content } = (await session.call(String(body.name), args, { signal: departureOf(request) })) as ToolResult;
    const { graph } = snapshot.gateway;
    const timeline = timelineOf(spans, { graph, start, isVisible: fieldFilter(snapshot, caller) });
    return { ...record, text: content.flatMap((part) => (part.type === 'text' ? part.text : [])).join('\n'), timeline };
  }

  /** A script from the playground, as the body of a function that does the same. */
  async function script(incoming: CallerRequest): Promise<JsonObject> {
    const sent = await incoming.body.json();
    const code = isJsonObject(sent) ? sent.code : undefined;
    if (typeof code !== 'string' || code.length > runtime.current().config.limits.operationSize)
      throw new HttpError(400, 'Send an object with "code", no longer than limits.operationSize.');
    await admitRate(runtime, incoming.caller);
    const { readCode } = await import('../../mcp/scripts/read-code.js');
    const { body, fault } = readCode(code);
    if (fault) throw new HttpError(400, `Line ${fault.line ?? 1}: ${fault.message}`);
    return { body: body.trim() };
  }

  return new Map([
    ['overview', endpoint('GET', ({ caller }) => ({ revision, ...overviewOf(runtime.current(), caller) }))],
    ['pulse', endpoint('GET', pulse)],
    ['tool', endpoint('GET', definition)],
    ['call', endpoint('POST', call)],
    ['script', endpoint('POST', script)],
  ]);
}

function endpoint(method: string, answer: (incoming: CallerRequest) => unknown): ConsoleHandler {
  return async (incoming) => {
    if (incoming.request.method !== method) throw new HttpError(405, `Use ${method}.`, { allow: method });
    sendJson(incoming.response, 200, await answer(incoming), {
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
    });
  };
}

function findApp({ toolbox }: Snapshot, name: unknown): AppChoice | undefined {
  const app = toolbox.apps.find((each) => each.name === name);
  return app && { app, target: 'mcp' };
}

function findTool(snapshot: Snapshot, name: unknown, appName: unknown): Tool {
  const { toolbox } = snapshot;
  const app = findApp(snapshot, appName);
  const tool = typeof name === 'string' && (app ? withApp(toolbox, app) : toolbox).tools.get(name);
  if (!tool) throw new HttpError(404, typeof name === 'string' ? `Unknown tool "${clip(name, 80)}".` : 'Name a tool.');
  return tool;
}
