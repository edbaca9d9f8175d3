import { failure, present } from '../present.js';
import type { RunTool } from '../run-tool.js';
import { errorAt } from '../scripts/explain-failure.js';
import { runScript } from '../scripts/run-script.js';
import type { Script, Tool, ToolServices } from '../tool.js';
import { builtInTool } from './built-in-tool.js';
import { runDefinition } from './definitions.js';

export interface RunScriptOptions extends Pick<Script, 'callTool'> {
  execute: Tool;
  /** The tools that are not built in. */
  others: Tool[];
  run: RunTool;
}

/** The parser is loaded for the first script. Kept, since each `import()` resolves its path anew. */
let reader: Promise<typeof import('../scripts/read-code.js')> | undefined;

/** The tool `run`. Each `graphql()` of its script is a call of `execute`, inside that tool's scopes and hooks. */
export function runScriptTool(services: ToolServices, { execute, others, run, callTool }: RunScriptOptions): Tool {
  const { tools, limits } = services.config;
  const graphql: Script['graphql'] = (query, variables, context) => run(execute, { query, variables }, context);
  const annotations = { ...execute.definition.annotations };
  const reachesDestructive = others.some(({ definition }) => definition.annotations?.destructiveHint);
  if (!annotations.readOnlyHint && reachesDestructive) annotations.destructiveHint = true;
  // A host may run a read-only tool without asking its user.
  const writeRefusal = annotations.readOnlyHint
    ? 'This script may only read. Call the tool for this write itself.'
    : undefined;
  return builtInTool<{ code: string }>(
    runDefinition(freeName(others), annotations),
    tools,
    async ({ code: written }, context) => {
      if (written.length > limits.operationSize)
        return failure(`The script is longer than ${limits.operationSize} characters (limits.operationSize).`);
      reader ??= import('../scripts/read-code.js');
      const { readCode } = await reader;
      const { body, fault } = readCode(written);
      if (fault) return present({ errors: [errorAt(fault.message, fault.line, written)] }, context, services);
      const code = `(async () => {${body}\n})`;
      const script: Script = { code, form: 'body', written, writeRefusal, graphql, callTool };
      return present(await runScript(script, context, limits), context, services);
    },
  );
}

/** A team's own tool of that name keeps it. */
function freeName(others: Tool[]): string {
  const taken = new Set(others.map(({ definition }) => definition.name));
  let name = 'run';
  while (taken.has(name)) name += '_script';
  return name;
}
