import { setMaxListeners } from 'node:events';
import { clip } from '../../core/brief.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../core/json.js';
import { parseJsonWithin } from '../../core/json-weight.js';
import { LimitError } from '../../core/limit-error.js';
import { temporaryAccount } from '../../core/memory.js';
import type { GraphQLResult } from '../../core/result.js';
import { withOverrides } from '../../core/with-overrides.js';
import { failure } from '../present.js';
import type { Script, ToolContext, ToolOutput } from '../tool.js';
import type { CallLog } from './call-log.js';
import type { Reply } from './sandbox/open-sandbox.js';

// Answers from the cache need no backend request, so a low `limits.upstreamCalls` does not lower this.
const LEAST_INNER_CALLS = 1000;
const LONGEST_QUOTE = 600;

/** The calls of one call's scripts. */
export interface InnerCalls {
  hasEnded: boolean;
  /** Those in flight that have begun no write. */
  reads: Set<AbortController>;
  writes: Set<AbortController>;
}

export interface InnerCallOptions {
  script: Script;
  /** Its `script` is set, so tools answer with their whole result. */
  context: ToolContext;
  writeRefusal: string | undefined;
  log: CallLog;
  calls: InnerCalls;
  /** Ends the script in a way that it cannot catch. */
  stop(message: string): void;
}

/** Nobody wants an ended script's reads. A write that has begun is left to finish, so that the caller can be told how it went. */
export function endCalls(calls: InnerCalls): void {
  calls.hasEnded = true;
  for (const read of calls.reads) read.abort();
}

/** A caller who has gone cannot be told of writes either. */
export function cancelCalls(calls: InnerCalls): void {
  endCalls(calls);
  for (const write of calls.writes) write.abort();
}

/** Serves one `graphql()` or `tools.X()` of a script. Only an unexpected fault rejects. */
export async function innerCall(request: string, options: InnerCallOptions): Promise<Reply> {
  const { context, log, calls, stop } = options;
  const { usage, maxUpstreamCalls } = context;
  const memory = temporaryAccount(context.memory);
  const reply = (json: string): Reply => ({ json, onTaken: memory.close });
  if (calls.hasEnded) return reply('{}');
  const number = (usage.innerCalls ?? 0) + 1;
  const most = Math.max(LEAST_INNER_CALLS, maxUpstreamCalls);
  if (number > most) {
    stop(
      `The script makes more than ${most} calls (limits.upstreamCalls). Use @paginate and links, not a call for each item.`,
    );
    return reply('{}');
  }
  usage.innerCalls = number;

  const cancel = new AbortController();
  setMaxListeners(0, cancel.signal);
  let finishWrite: ((result: GraphQLResult) => void) | undefined;
  calls.reads.add(cancel);
  try {
    const asked = parseJsonWithin(request, { memory, maxNesting: context.maxNesting }, "A script's request");
    const variables = isJsonObject(asked) && isJsonObject(asked.variables) ? asked.variables : {};
    function beforeWrite(fields: ReadonlyMap<string, string>): string | undefined {
      if (calls.hasEnded) return 'The script has ended.';
      if (options.writeRefusal) return options.writeRefusal;
      calls.reads.delete(cancel);
      calls.writes.add(cancel);
      finishWrite = log.startWrite(fields, number, variables);
      return undefined;
    }
    const own = withOverrides(context, { memory, signal: cancel.signal, beforeWrite });
    const output = await dispatch(asked, options.script, own);
    // Parsing a long list again would only show that it has no errors.
    if (output.answer?.ok && !finishWrite) {
      memory.hold(output.text.length);
      return reply(output.text);
    }
    const { json, result } = asResult(output, (text) =>
      parseJsonWithin(text, { memory, maxNesting: Number.POSITIVE_INFINITY }, 'A result'),
    );
    finishWrite?.(result);
    const isSpent = usage.upstreamCalls >= maxUpstreamCalls;
    const limit = isSpent && result.errors?.find(({ extensions }) => extensions?.code === 'LIMIT');
    if (limit) stop(limit.message);
    return reply(json);
  } catch (error) {
    memory.close();
    if (!(error instanceof LimitError)) throw error;
    stop(error.message);
    return reply('{}');
  } finally {
    calls.reads.delete(cancel);
    calls.writes.delete(cancel);
  }
}

function dispatch(asked: unknown, script: Script, context: ToolContext): Promise<ToolOutput> | ToolOutput {
  const { tool, query, variables } = isJsonObject(asked) ? asked : ({} as JsonObject);
  const given = variables ?? {};
  if (!isJsonObject(given)) return failure('Variables and arguments are given as one object.');
  if (typeof tool === 'string') return script.callTool(tool, given, context);
  if (typeof query === 'string') return script.graphql(query, given, context);
  return failure('graphql() takes the text of an operation, and then its variables.');
}

/** A plugin's hook may have answered with any text, or added a line of its own after the result. */
function asResult(
  { text, isError }: ToolOutput,
  parse: (text: string) => unknown,
): { json: string; result: GraphQLResult } {
  const lines = text.includes('\n') ? text.split('\n', 20).filter((line) => line.startsWith('{')) : [];
  for (const json of [text, ...lines]) {
    try {
      const result = parse(json);
      if (isResult(result) && (!isError || result.errors?.length)) return { json, result };
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  const quoted = clip(text, LONGEST_QUOTE);
  const result = {
    errors: [{ message: isError ? quoted : `A plugin answered with text that is no result: ${quoted}` }],
  };
  return { json: stringifyJson(result), result };
}

function isResult(value: unknown): value is GraphQLResult {
  if (!isJsonObject(value)) return false;
  return value.errors === undefined ? 'data' in value : Array.isArray(value.errors) && value.errors.every(isJsonObject);
}
