import { isInterfaceType, isObjectType } from 'graphql';
import { globMatcher } from '../../core/glob.js';
import type { Problem } from '../../core/problem.js';
import { didYouMean } from '../../core/suggest.js';
import { namesOfWrite } from '../../gateway/writes/approval-policy.js';
import type { Tool, ToolServices } from '../tool.js';
import type { ScriptTool } from './script-tool.js';

/** A glob of `tools.approve` with a typo would let its writes through unasked, so weft does not serve with one. */
export function checkApproved(scripts: ScriptTool[], curated: Tool[], { config, gateway }: ToolServices): Problem[] {
  const { approve } = config.tools;
  if (!Array.isArray(approve)) return [];
  const types = Object.values(gateway.loaded.wholeSchema.getTypeMap()).filter(
    (type) => isObjectType(type) || isInterfaceType(type),
  );
  const fields = types.flatMap((type) => Object.keys(type.getFields()).map((field) => `${type.name}.${field}`));
  const names = [
    ...fields
      .filter((field) => gateway.mutations.mayWrite(field, false))
      .flatMap((field) => namesOfWrite(field, gateway.mutations)),
    ...scripts
      .filter(({ script }) => script.writes)
      .flatMap(({ script, definition }) => [script.name, definition.name]),
  ];
  return approve.flatMap((glob, index): Problem[] => {
    const matches = globMatcher([glob]);
    if (names.some(matches)) return [];
    const tool = curated.find(
      ({ definition, operation }) => operation?.kind === 'mutation' && matches(definition.name),
    );
    const hint = tool
      ? ` For the tool ${tool.definition.name}, name its field: ${tool.fields.join(', ')}.`
      : didYouMean(glob, names);
    const message = `"${glob}" matches no mutation, and no script that writes.${hint}`;
    return [{ severity: 'error', where: config.locate('tools', 'approve', index), message, isFatal: true }];
  });
}
