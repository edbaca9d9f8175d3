import { attempt, ConfigError, type Problem } from '../../core/problem.js';
import type { ScriptFile, WrittenOperation } from '../operations/read-operations.js';
import type { ScriptServices } from '../scripts/approve-script.js';
import { readScript } from '../scripts/read-script.js';
import type { Script, ToolServices } from '../tool.js';
import { type CheckedScript, checkScript, type ScriptTool, scriptTool } from './script-tool.js';
import { ownNamesOf, settingsFor } from './settings-for.js';

export interface CuratedScripts {
  tools: ScriptTool[];
  /** Those of the scripts and of their tools. */
  names: string[];
  written: WrittenOperation[];
  problems: Problem[];
}

/** Turns `.tool.js` files into tools, as `tools.define` says. What is broken costs only itself. */
export async function curatedScripts(
  files: ScriptFile[],
  services: ScriptServices & Pick<Script, 'callTool'>,
): Promise<CuratedScripts> {
  const { config } = services;
  const found: CuratedScripts = { tools: [], names: [], written: [], problems: [] };
  function report(...problems: Problem[]): void {
    found.problems.push(...problems);
  }

  for (const file of files) {
    found.names.push(file.name, ...ownNamesOf({ name: file.name, where: file.file }, config));
    const script = await readScript(file, config.limits).catch((error: unknown) => {
      if (!(error instanceof ConfigError)) throw error;
      return report(...error.problems);
    });
    if (!script) continue;
    const checked = checkScript(script, services);
    found.written.push(...checked.written);
    report(...checked.problems);
    if (checked.problems.some(({ severity }) => severity === 'error')) continue;
    const refusal = refusalOf(checked, services);
    if (refusal) {
      report({ severity: 'note', where: script.where, message: `${script.name} is left out. ${refusal}` });
      continue;
    }
    for (const settings of settingsFor(script, config))
      found.tools.push(...attempt(() => scriptTool(checked, settings, services), report));
  }
  return found;
}

/** A script whose second write would be refused should not make its first. */
function refusalOf({ script, operations }: CheckedScript, { config, gateway }: ToolServices): string | undefined {
  if (!script.writes) return undefined;
  if (config.tools.mutations === 'none') return gateway.mutations.refusal('Mutation.*', true);
  return operations.map(({ refusal }) => refusal).find(Boolean);
}
