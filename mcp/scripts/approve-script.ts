import type { Config } from '../../config/schema.js';
import type { PendingWrite, PlannedRequest, Verdict } from '../../core/approval.js';
import { globMatcher } from '../../core/glob.js';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import { sha256 } from '../../core/sha256.js';
import { sortKeys } from '../../core/sort-keys.js';
import type { Graph } from '../../gateway/graph.js';
import type { Operation } from '../../gateway/operation/compile-operation.js';
import { nobodyToAsk } from '../../gateway/writes/ask-approval.js';
import type { Tool, ToolContext, ToolServices } from '../tool.js';
import { findTool } from './call-from-script.js';
import type { WrittenScript } from './read-script.js';

export interface ScriptServices extends ToolServices {
  /** All that a script may call, once all are made. */
  tools: Map<string, Tool>;
}

export interface ScriptCall {
  tool: Tool;
  script: WrittenScript;
  /** Those that its text holds. */
  operations: Operation[];
  args: JsonObject;
  /** The arguments that the config fills in. */
  bound: string[];
}

/** A curated script that writes is put to a person once, before it starts. Undefined when that is not needed. */
export async function approveScript(
  call: ScriptCall,
  context: ToolContext,
  services: ScriptServices,
): Promise<Verdict | undefined> {
  const { tool, script, operations, args, bound } = call;
  const { config, gateway, tools } = services;
  const { approve } = config.tools;
  if (!approve || !script.writes || context.approval) return undefined;
  const called = script.calls.flatMap(({ tool: name }) => findTool(tools, name) ?? []);
  const mutations = [...operations, ...called.flatMap(({ operation }) => operation ?? [])].filter(
    ({ kind }) => kind === 'mutation',
  );
  const fields = [...mutations.flatMap(({ footprint }) => footprint.fields), ...called.flatMap((each) => each.fields)];
  const isDestructive =
    mutations.some((operation) => operation.isDestructive) ||
    [tool, ...called].some(({ definition }) => definition.annotations?.destructiveHint);
  const names = [tool, ...called].flatMap(({ definition, writtenName = definition.name }) => [
    definition.name,
    writtenName,
  ]);
  const isNamed = Array.isArray(approve) && [script.name, ...names].some(globMatcher(approve));
  if (!isNamed && !gateway.needsApproval(fields, isDestructive)) return undefined;
  if (!context.approve) return nobodyToAsk(context);

  const { name, description } = tool.definition;
  const shown = Object.entries(args).filter(([argument]) => !bound.includes(argument));
  const pending: PendingWrite = {
    binding: sha256(gateway.graph.version, versionOf(tools, config), name, stringifyJson(sortKeys(args))),
    requests: requestsBehind(new Set(fields), gateway.graph),
    script: { name, description, arguments: Object.fromEntries(shown), bound },
  };
  return context.approve(pending);
}

/** A script can call any tool by a name that it makes up as it runs, so an approval is for all of them as they are. */
function versionOf(tools: Map<string, Tool>, config: Config): string {
  const texts = [...tools].flatMap(([name, tool]) => [
    name,
    tool.operation?.id ?? (tool as { script?: WrittenScript }).script?.code ?? '',
  ]);
  return sha256(stringifyJson([texts, config.tools.define]));
}

function requestsBehind(fields: Set<string>, { sources }: Graph): PlannedRequest[] {
  return sources.flatMap(({ name: source, operations, traits }) =>
    operations
      .filter(({ field }) => field.startsWith('Mutation.') && fields.has(field))
      .map(({ field, method = 'POST', path = field }) => ({
        source,
        method,
        path: traits.hasSecretPaths ? field : path,
        values: [],
        added: [],
      })),
  );
}
