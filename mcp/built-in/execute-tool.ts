import type { JsonObject } from '../../core/json.js';
import { type ExecuteArguments, executeText } from '../execute-text.js';
import { present } from '../present.js';
import type { Tool, ToolContext, ToolOutput, ToolServices } from '../tool.js';
import { builtInTool } from './built-in-tool.js';
import { executeDefinition } from './definitions.js';

export interface AdHocOptions {
  mayWrite: boolean;
  /** Runs the deferred tool of that name, if there is one. Some hosts call only the tools that are listed. */
  callDeferred(name: string, args: JsonObject, context: ToolContext): Promise<ToolOutput> | undefined;
}

export function executeTool(services: ToolServices, { mayWrite, callDeferred }: AdHocOptions): Tool {
  const { tools } = services.config;
  return builtInTool<ExecuteArguments>(executeDefinition(mayWrite, tools), tools, async (args, context) => {
    const deferred = args.validateOnly ? undefined : callDeferred(args.query.trim(), args.variables ?? {}, context);
    return deferred ?? present(await executeText(args, context, { mayWrite }, services), context, services);
  });
}
