import { ownerOf } from '../present.js';
import type { Tool, ToolServices } from '../tool.js';
import { builtInTool } from './built-in-tool.js';
import { moreDefinition } from './definitions.js';

export function moreTool({ config, budget }: ToolServices): Tool {
  return builtInTool<{ cursor: string }>(moreDefinition(), config.tools, ({ cursor }, { caller, memory }) =>
    budget.more(cursor, ownerOf(caller, config), memory),
  );
}
