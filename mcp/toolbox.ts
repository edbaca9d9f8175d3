import type { Caller } from '../core/call-context.js';
import { globMatcher } from '../core/glob.js';
import type { Problem } from '../core/problem.js';
import { buildSearch, type Search } from '../discovery/search/search.js';
import { authorize } from '../gateway/access/authorize.js';
import type { App, AppPage } from './apps/app.js';
import { loadApps } from './apps/load-apps.js';
import { allowsAdHocWrites } from './built-in/definitions.js';
import { type AdHocOptions, executeTool } from './built-in/execute-tool.js';
import { introspectTool } from './built-in/introspect-tool.js';
import { moreTool } from './built-in/more-tool.js';
import { runScriptTool } from './built-in/run-script-tool.js';
import { searchable, searchTool } from './built-in/search-tool.js';
import { type BuiltInNames, instructionsFor } from './instructions.js';
import {
  operationPaths,
  readOperations,
  type ScriptFile,
  type WrittenOperation,
} from './operations/read-operations.js';
import { loadPrompts, type Prompt } from './prompts.js';
import { type RunTool, runToolWith, type ToolHooks } from './run-tool.js';
import type { ScriptServices } from './scripts/approve-script.js';
import { callFromScript, checkToolCalls } from './scripts/call-from-script.js';
import { MOST_LISTED, type Script, type Tool, type ToolDefinition, type ToolServices } from './tool.js';
import { hostSafeName } from './tool-names.js';
import { applyToolScopes, checkDefined, transformTools } from './tools/apply-settings.js';
import { checkApproved } from './tools/check-approved.js';
import type { CuratedScripts } from './tools/curated-scripts.js';
import { type CuratedTool, curatedTools } from './tools/curated-tools.js';
import { generatedTools } from './tools/generated-tools.js';
import type { ScriptTool } from './tools/script-tool.js';

/** All that a graph offers to agents. */
export interface Toolbox {
  tools: Map<string, Tool>;
  curated: CuratedTool[];
  scripts: ScriptTool[];
  /** Every operation that was read, valid or not. */
  written: WrittenOperation[];
  prompts?: Prompt[];
  /** Their tools are not among `tools`: `withApp` adds one app's, and its page. */
  apps: App[];
  page?: AppPage;
  instructions: string;
  /** Whether every caller is given the same lists, and needs no credentials for them. */
  isPublic: boolean;
  problems: Problem[];
  list(caller: Caller): ToolDefinition[];
  run: RunTool;
  /** Builds the search index, which the first search would otherwise wait for. */
  warm(): Promise<unknown>;
}

export interface ToolboxOptions {
  hooks: ToolHooks;
  /** Is told of every file and folder that the toolbox was made from. */
  watch(path: string): void;
}

export async function createToolbox(base: ToolServices, { hooks, watch }: ToolboxOptions): Promise<Toolbox> {
  const { config, gateway } = base;
  const tools = new Map<string, Tool>();
  const isOffered = (tool: Tool | undefined): tool is Tool =>
    tool !== undefined && tools.get(tool.definition.name) === tool;
  const mayUse = (tool: Tool | undefined, caller: Caller): tool is Tool => isOffered(tool) && !authorize(tool, caller);
  const services: ToolServices = {
    ...base,
    runToolFor: (caller) => (mayUse(builtIn.run, caller) ? builtIn.run.definition.name : undefined),
  };
  const run = runToolWith(hooks, services);
  const callTool = callFromScript(tools, run);

  const written = await readOperations(operationPaths(config, watch), watch);
  const curated = await curatedTools(written.operations, Object.keys(hooks.directives), services);
  const scripts = await loadScripts(written.scripts, {
    ...services,
    callTool,
    tools,
  });
  const problems = [...written.problems, ...curated.problems, ...scripts.problems];
  const own = [
    ...curated.tools,
    ...scripts.tools,
    ...(config.tools.auto ? generatedTools(config.tools.auto, services) : []),
  ];

  let index: Promise<Search> | undefined;
  const warm = (): Promise<Search> => {
    index ??= buildSearch(
      gateway.graph,
      [...tools.values()].filter((tool) => tool.origin === 'curated' || tool.deferred).map(searchable),
      config.synonyms,
    );
    return index;
  };
  const { discovery, defer } = config.tools;
  const isDeferred = globMatcher(defer);
  const writers = [
    ...curated.tools.filter(({ operation }) => operation?.kind === 'mutation'),
    ...scripts.tools.filter(({ script }) => script.writes),
  ];
  const defersWrite = writers.some((tool) => tool.deferred ?? isDeferred(tool.definition.name));
  const execution: AdHocOptions = {
    mayWrite: defersWrite || allowsAdHocWrites(config.tools),
    callDeferred: (name, args, context) =>
      tools.get(name)?.deferred ? run(tools.get(name) as Tool, args, context) : undefined,
  };
  const execute = discovery ? executeTool(services, execution) : undefined;
  const builtIn: Partial<Record<keyof BuiltInNames, Tool>> = {
    ...(execute && {
      search: searchTool(services, warm, (name, caller) => mayUse(tools.get(name), caller)),
      introspect: introspectTool(services),
      execute,
      ...(config.tools.run !== false && { run: runScriptTool(services, { execute, others: own, run, callTool }) }),
    }),
    more: moreTool(services),
  };

  for (const tool of [...Object.values(builtIn), ...own]) {
    let name = hostSafeName(hooks.toolName(tool.definition.name));
    // A backend's field may well be called "search"; a curated tool's author can pick another name.
    while (tool.origin === 'generated' && tools.has(name))
      name = hostSafeName(`${tool.fields[0]?.split('.')[0]?.toLowerCase()}_${name}`);
    if (tools.has(name)) {
      problems.push({
        severity: 'error',
        where: (tool as CuratedTool).where,
        message: `${name} is skipped: it is a duplicate of another tool's name. Give it its own with @tool(name:).`,
      });
      continue;
    }
    tool.definition.name = name;
    tool.deferred = discovery && tool.origin !== 'built-in' && (tool.deferred ?? isDeferred(name));
    tools.set(name, tool);
  }
  const adHoc = tools.get('execute')?.origin === 'built-in' ? execution : undefined;
  const { apps, problems: appProblems } = await loadApps({ ...services, hooks, run, adHoc }, watch);
  const toolSets = [tools, ...apps.map((app) => app.tools)];
  const curatedNames = new Set([...curated.names, ...scripts.names]);
  problems.push(...appProblems, ...applyToolScopes(toolSets, config), ...checkDefined(tools, curatedNames, config));
  problems.push(...checkApproved(scripts.tools, curated.tools, base));
  for (const set of toolSets) await transformTools(set, hooks);
  // A script can do nothing without `execute`.
  if (builtIn.run && isOffered(execute)) builtIn.run.demands = [...builtIn.run.demands, ...execute.demands];
  else if (isOffered(builtIn.run)) tools.delete(builtIn.run.definition.name);

  for (const script of new Set(scripts.tools.map((tool) => tool.script)))
    problems.push(...checkToolCalls(script, tools));

  const kept = curated.tools.filter(isOffered);
  for (const { curated: source, demands } of kept.filter(({ isPlain }) => isPlain)) {
    for (const { operation, persistedIds } of [source, ...source.repeats]) {
      gateway.operations.allow({ ...operation, demands }, persistedIds);
    }
  }
  const listed = [...tools.values()].filter(({ deferred }) => !deferred);
  if (listed.length > MOST_LISTED) {
    problems.push({
      severity: 'warning',
      message: `${listed.length} tools are listed, and some hosts take no more than ${MOST_LISTED}. Use tools.defer, or narrow tools.auto.`,
    });
  }

  const offered = Object.entries(builtIn).filter(([, tool]) => isOffered(tool));
  const prompts = await loadPrompts(config, watch);
  return {
    tools,
    curated: kept,
    scripts: scripts.tools.filter(isOffered),
    written: [...written.operations, ...scripts.written],
    prompts: prompts.prompts,
    apps,
    isPublic: !config.auth && apps.length === 0,
    instructions: instructionsFor(
      gateway.graph,
      Object.fromEntries(offered.map(([role, tool]) => [role, tool.definition.name])),
    ),
    problems: [...problems, ...prompts.problems],
    list: (caller) => listed.filter((tool) => mayUse(tool, caller)).map(({ definition }) => definition),
    run,
    warm: async () => discovery && warm(),
  };
}

/** The parser and the validator for scripts are loaded only where there are any. */
async function loadScripts(
  files: ScriptFile[],
  services: ScriptServices & Pick<Script, 'callTool'>,
): Promise<CuratedScripts> {
  if (files.length === 0) return { tools: [], names: [], written: [], problems: [] };
  const { curatedScripts } = await import('./tools/curated-scripts.js');
  return curatedScripts(files, services);
}
