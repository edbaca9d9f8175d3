import { isJsonObject, type JsonObject, parseJson } from '../core/json.js';
import { ConfigError, messageOf } from '../core/problem.js';
import { didYouMean } from '../core/suggest.js';
import type { ToolResult } from '../mcp/tool.js';
import { localCaller } from '../server/auth/authenticate.js';
import { type ConfigFlags, withRuntime } from './open-runtime.js';
import { print } from './run-command.js';
import { headersOf } from './source-flags.js';
import { terminalAsker } from './terminal.js';

export default async function call(
  tool: string,
  json: string | undefined,
  flags: ConfigFlags & { header?: string[] },
): Promise<number> {
  const args = parseArguments(json ?? '{}');
  // It uses the store, so that a mutation outdates what running replicas have cached.
  return withRuntime({ ...flags, usesStore: true }, async (runtime) => {
    const session = runtime.sessionFor(localCaller(runtime.current().config, headersOf(flags)));
    const names = [...session.toolbox.tools.keys()];
    if (!names.includes(tool))
      throw new ConfigError(
        `There is no tool "${tool}".${didYouMean(tool, names) || ` There are ${names.slice(0, 30).join(', ')}.`}`,
      );
    runtime.logger.level = process.env.WEFT_LOG_LEVEL || 'info';
    const { content, isError } = (await session.call(tool, args, { asker: terminalAsker() })) as ToolResult;
    print(content.flatMap((part) => (part.type === 'text' ? part.text : [])).join('\n'));
    return isError ? 1 : 0;
  });
}

function parseArguments(json: string): JsonObject {
  try {
    const args = parseJson(json);
    if (isJsonObject(args)) return args;
    throw new Error('it is not an object');
  } catch (error) {
    throw new ConfigError(`The arguments must be a JSON object, such as '{"id":"o1"}': ${messageOf(error)}.`);
  }
}
