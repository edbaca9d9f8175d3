import { introspect } from '../../discovery/schema-text/introspect.js';
import type { Tool, ToolServices } from '../tool.js';
import { builtInTool } from './built-in-tool.js';
import { introspectDefinition } from './definitions.js';

export function introspectTool({ config, gateway }: ToolServices): Tool {
  return builtInTool<{ names: string[]; depth?: number }>(
    introspectDefinition(),
    config.tools,
    ({ names, depth }, { caller }) => {
      const each = names.flatMap((name) => name.split(/[\s,]+/)).filter(Boolean);
      return introspect(gateway.viewFor(caller), { names: each, depth, maxTokens: config.tools.maxResultTokens });
    },
  );
}
