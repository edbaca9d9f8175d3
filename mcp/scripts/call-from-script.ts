import { clip } from '../../core/brief.js';
import type { Problem } from '../../core/problem.js';
import { didYouMean } from '../../core/suggest.js';
import { authorize } from '../../gateway/access/authorize.js';
import { failure } from '../present.js';
import type { RunTool } from '../run-tool.js';
import type { Script, Tool } from '../tool.js';
import type { WrittenScript } from './read-script.js';

/** `tools.X()` in a script: any tool but the built-in ones, under its own scopes and hooks. */
export function callFromScript(tools: Map<string, Tool>, run: RunTool): Script['callTool'] {
  const isCallable = (tool: Tool): boolean => tool.origin !== 'built-in';
  return async (name, args, context) => {
    const tool = findTool(tools, name);
    if (tool && isCallable(tool)) return run(tool, args, context);
    if (tool) return failure(`${name} cannot be called from a script. Use graphql().`);
    const known = [...tools].filter(([, each]) => isCallable(each) && !authorize(each, context.caller));
    return failure(`There is no tool "${clip(name, 80)}".${didYouMean(name, new Map(known).keys())}`);
  };
}

/** A curated script cannot know what `tools.naming` and plugins will call the operation that it names. */
export function findTool(tools: Map<string, Tool>, name: string): Tool | undefined {
  return tools.get(name) ?? [...tools.values()].find(({ writtenName }) => writtenName === name);
}

/** The calls in a curated script that are bound to fail. */
export function checkToolCalls(script: WrittenScript, tools: Map<string, Tool>): Problem[] {
  return script.calls.flatMap(({ tool: name, line }): Problem[] => {
    const tool = findTool(tools, name);
    const warn = (message: string): Problem[] => [
      { severity: 'warning', where: `${script.where}:${line}`, message: `${script.name} calls ${name}, ${message}` },
    ];
    if (!tool || tool.origin === 'built-in')
      return warn(`which is no tool for scripts.${didYouMean(name, tools.keys())}`);
    const isRefused = !script.writes && tool.definition.annotations?.readOnlyHint === false;
    return isRefused ? warn('which writes. Add: export const writes = true;') : [];
  });
}
