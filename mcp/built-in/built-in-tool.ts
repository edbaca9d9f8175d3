import type { ToolsConfig } from '../../config/tools-schema.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { fromJsonText } from '../../gateway/operation/coerce-variables.js';
import { ArgumentError } from '../argument-error.js';
import { inProfile } from '../json-schema/profile.js';
import type { Tool, ToolContext, ToolDefinition, ToolOutput } from '../tool.js';
import { unknownArgument } from '../tools/parameters.js';

// Each takes a value as models send it, and gives undefined when it cannot be what was asked for.
const READERS: Record<string, [expected: string, read: (value: unknown) => unknown]> = {
  string: ['a string', (value) => (typeof value === 'string' || typeof value === 'number' ? String(value) : undefined)],
  integer: ['a whole number of 0 or more', (value) => (/^\d+$/.test(String(value)) ? Number(value) : undefined)],
  boolean: ['true or false', (value) => (/^(true|false)$/.test(String(value)) ? String(value) === 'true' : undefined)],
  object: ['an object', (value) => [value === '' ? {} : fromJsonText(value, '{')].find(isJsonObject)],
  array: [
    'a list of strings',
    (value) => {
      const list = [fromJsonText(value, '[')].flat();
      return list.every((item) => typeof item === 'string') ? list : undefined;
    },
  ],
};

/** A tool whose arguments are read by its own small JSON Schema. */
export function builtInTool<Args>(
  definition: ToolDefinition,
  tools: ToolsConfig,
  run: (args: Args, context: ToolContext) => ToolOutput | Promise<ToolOutput>,
): Tool {
  const { properties, required = [] } = definition.inputSchema;
  function read(args: JsonObject): Args {
    const unknown = Object.keys(args).find((name) => !Object.hasOwn(properties, name));
    if (unknown !== undefined) throw unknownArgument(unknown, Object.keys(properties));
    const values: JsonObject = {};
    for (const [name, { type }] of Object.entries(properties)) {
      const isGiven = args[name] !== undefined && args[name] !== null;
      if (!isGiven && !required.includes(name)) continue;
      const [expected, reader] = READERS[String(type)] ?? [];
      values[name] = isGiven ? reader?.(args[name]) : undefined;
      if (values[name] === undefined)
        throw new ArgumentError(`${name}: expected ${expected}${isGiven ? '' : ', got nothing'}.`);
    }
    return values as Args;
  }
  return {
    origin: 'built-in',
    fields: [],
    demands: [],
    definition: { ...definition, inputSchema: inProfile(definition.inputSchema, tools.profile) },
    run: async (args, context) => run(read(args), context),
  };
}
