import type { Logger } from 'pino';
import type { Caller } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import type { Session, SessionCallOptions } from '../../mcp/create-server.js';
import type { OpenQuestion } from '../../mcp/elicitation.js';
import { failure } from '../../mcp/present.js';
import { toClientResult } from '../../mcp/run-tool.js';
import type { Tool, ToolResult } from '../../mcp/tool.js';
import type { Toolbox } from '../../mcp/toolbox.js';
import { type AppChoice, withApp } from '../../mcp/with-app.js';
import { converse } from '../people/converse.js';
import type { Setting } from '../people/setting.js';
import type { CallOptions, Calls } from './calls.js';
import type { Snapshot } from './snapshot.js';

export interface SessionOptions extends Pick<Setting, 'openLocalPages'>, Pick<CallOptions, 'timeline' | 'onRecord'> {
  /** It must be one of the present snapshot's. */
  app?: AppChoice;
}

export function openSession(
  { current, calls, logger }: { current(): Snapshot; calls: Calls; logger: Logger },
  caller: Caller,
  { app, openLocalPages, ...accounting }: SessionOptions = {},
): Session {
  const first = current();
  const toolbox = app ? withApp(first.toolbox, app) : first.toolbox;

  function toolboxOf(snapshot: Snapshot): Toolbox {
    if (snapshot === first) return toolbox;
    const same = snapshot.toolbox.apps.find(({ name }) => name === app?.app.name);
    return app && same ? withApp(snapshot.toolbox, { ...app, app: same }) : snapshot.toolbox;
  }

  function callWithPeople(
    name: string,
    args: JsonObject,
    { asker, ...options }: SessionCallOptions,
  ): Promise<ToolResult | OpenQuestion> {
    let snapshot = first;
    return converse({
      signal: options.signal,
      onRefusal: (answer) =>
        logger.info({ tool: name, caller: caller.id ?? 'anonymous', answer }, 'write not approved'),
      setting() {
        snapshot = current();
        // A copy, since what has been read of a caller's accounts is kept by the object.
        return {
          config: snapshot.config,
          people: snapshot.people,
          caller: { ...caller },
          tool: name,
          asker,
          openLocalPages,
        };
      },
      async run(setting, hooks) {
        const tool = toolboxOf(snapshot).tools.get(name);
        if (!tool) return { result: toClientResult(failure(`The tool ${name} has been removed.`)), hasWritten: false };
        let hasWritten = false;
        const onWritten = (): void => {
          hasWritten = true;
        };
        const own = { ...options, ...accounting, ...hooks, caller: setting.caller, onWritten };
        const result = await calls.tool(snapshot, tool, args, own);
        return { result, hasWritten };
      },
    });
  }

  const callAlone: Session['call'] = (name, args, options) =>
    calls.tool(first, toolbox.tools.get(name) as Tool, args, { caller, ...options, ...accounting });
  const { mayAsk } = first.people;
  const isPlain = !mayAsk && first.config.plugins.length === 0;
  return { caller, toolbox, mayAsk, isPlain, call: mayAsk ? callWithPeople : callAlone };
}
