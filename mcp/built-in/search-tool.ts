import type { Caller } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import type { Search, SearchableTool } from '../../discovery/search/search.js';
import { ArgumentError } from '../argument-error.js';
import { failure } from '../present.js';
import type { Tool, ToolServices } from '../tool.js';
import { builtInTool } from './built-in-tool.js';
import { searchDefinition } from './definitions.js';

const MOST_QUERIES = 10;

export function searchTool(
  { config, gateway }: ToolServices,
  index: () => Promise<Search>,
  mayCall: (tool: string, caller: Caller) => boolean,
): Tool {
  const tool = builtInTool<{ query?: string; queries?: string[]; limit?: number }>(
    searchDefinition(),
    config.tools,
    async ({ query, queries: further = [], limit }, { caller }) => {
      if (query === undefined && further.length === 0)
        throw new ArgumentError('query: expected a string, got nothing.');
      const given = [query ?? '', ...further].filter((each) => each.trim() !== '');
      const queries = given.length > 0 ? given : [''];
      const { searchLength } = config.limits;
      if (queries.join(' ').length > searchLength)
        return failure(`The search text is longer than ${searchLength} characters (limits.searchLength).`);
      if (queries.length > MOST_QUERIES) return failure(`One search takes at most ${MOST_QUERIES} queries.`);
      const { text, matches } = (await index())({
        query: queries,
        limit: limit || undefined,
        view: gateway.viewFor(caller),
        viewPastPolicy: gateway.viewPastPolicy?.(caller),
        mayCall: (tool) => mayCall(tool, caller),
        maxTokens: config.tools.maxResultTokens,
      });
      return { text, isError: false, meta: { 'weft/matches': matches } };
    },
  );
  return { ...tool, run: async (args, context) => tool.run(withListAsQueries(args), context) };
}

/** Some models give `query` the list. */
function withListAsQueries(args: JsonObject): JsonObject {
  const { query, ...rest } = args;
  return Array.isArray(query) && !args.queries ? { ...rest, queries: query } : args;
}

export function searchable({
  definition: { name, description, inputSchema },
  fields,
  deferred = false,
  operation,
}: Tool): SearchableTool {
  const parameters = Object.entries(inputSchema.properties).map(([property, { type }]) => {
    const variable = operation?.variables.find((candidate) => candidate.name === property);
    if (variable) return `${property}: ${variable.type}`;
    // Under `openai-strict` every property is required, and an optional one takes null.
    const types = [type ?? 'JSON'].flat();
    const isRequired = inputSchema.required?.includes(property) && !types.includes('null');
    return `${property}: ${types.filter((each) => each !== 'null').join('|')}${isRequired ? '!' : ''}`;
  });
  return { name, description, signature: `${name}(${parameters.join(', ')})`, fields, deferred };
}
