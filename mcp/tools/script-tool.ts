import { GraphQLError } from 'graphql';
import type { JsonObject } from '../../core/json.js';
import { ConfigError, messageOf, type Problem } from '../../core/problem.js';
import { didYouMean } from '../../core/suggest.js';
import type { Operation } from '../../gateway/operation/compile-operation.js';
import { parseOperation } from '../../gateway/operation/parse-operation.js';
import { executeText } from '../execute-text.js';
import { resultSchema } from '../json-schema/output-schema.js';
import { inProfile } from '../json-schema/profile.js';
import type { WrittenOperation } from '../operations/read-operations.js';
import { present } from '../present.js';
import { approveScript, type ScriptServices } from '../scripts/approve-script.js';
import { createArgumentCheck } from '../scripts/check-arguments.js';
import type { WrittenScript } from '../scripts/read-script.js';
import { runScript } from '../scripts/run-script.js';
import type { ObjectSchema, Script, Tool, ToolServices } from '../tool.js';
import { titleOf } from '../tool-names.js';
import { annotationsFor } from './annotations.js';
import { boundValues, boundVariables, type ToolSettings } from './bind-variables.js';
import { unknownArgument } from './parameters.js';

export interface ScriptTool extends Tool {
  script: WrittenScript;
  where: string;
  /** Its arguments, before `tools.profile`. */
  input: ObjectSchema;
}

export interface CheckedScript {
  script: WrittenScript;
  /** Of its plain-text operations, those that parse and those that are valid. */
  written: WrittenOperation[];
  operations: Operation[];
  problems: Problem[];
}

export function checkScript(script: WrittenScript, { gateway, config }: ToolServices): CheckedScript {
  const { name } = script;
  const checked: CheckedScript = { script, written: [], operations: [], problems: [] };
  for (const { text, line } of script.operations) {
    const where = `${script.where}:${line}`;
    const skip = (reason: string): number =>
      checked.problems.push({ severity: 'error', where, message: `${name} is skipped: ${reason}` });
    try {
      const document = parseOperation(text, undefined, config.limits);
      checked.written.push({ name, document, where });
      const { operation, errors = [] } = gateway.operations.compile(document, true);
      for (const { message } of errors) skip(message);
      if (operation) checked.operations.push(operation);
      if (operation?.kind !== 'mutation' || script.writes) continue;
      const message = `${name} has a mutation, which will be refused. Add: export const writes = true;`;
      checked.problems.push({ severity: 'warning', where, message });
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      skip(error.message);
    }
  }
  return checked;
}

/** The tool for a curated script. Throws a `ConfigError` when its settings do not fit the script. */
export function scriptTool(
  { script, operations }: CheckedScript,
  settings: ToolSettings,
  services: ScriptServices & Pick<Script, 'callTool'>,
): ScriptTool {
  const { config, gateway, callTool } = services;
  const { name, where, ttl } = settings;
  const { code, written, writes } = script;
  const fail = (message: string): never => {
    throw new ConfigError([{ severity: 'error', where, message: `${name} is skipped: ${message}` }]);
  };
  if (settings.paginate) fail('paginate is for operations. In a script, put @paginate on the list.');
  const known = Object.keys(script.input.properties);
  const bound = boundVariables(settings);
  for (const variable of bound)
    if (!known.includes(variable)) fail(`${script.name} has no input "${variable}".${didYouMean(variable, known)}`);

  const input = without(script.input, bound);
  let check: (args: JsonObject) => JsonObject;
  try {
    check = createArgumentCheck(script.input);
  } catch (error) {
    return fail(`its input is no valid JSON Schema: ${messageOf(error)}.`);
  }
  const takes = (argument: string): boolean =>
    Object.hasOwn(input.properties, argument) || (Boolean(input.additionalProperties) && !bound.includes(argument));

  const program: Script = {
    code,
    written,
    form: 'module',
    writeRefusal: writes ? undefined : `${script.name} may only read, since its file does not export writes = true.`,
    callTool,
    async graphql(query, variables, context) {
      const options = { mayWrite: true, author: 'curated script', ttl } as const;
      return present(await executeText({ query, variables }, context, options, services), context, services);
    },
  };
  const fields = [...new Set(operations.flatMap(({ footprint }) => footprint.rootFields))];
  // What it will write cannot be known before it runs, so only `tools.define` can call it harmless.
  const effect = { kind: writes ? 'mutation' : 'query', isDestructive: writes, fields } as const;
  const tool: ScriptTool = {
    origin: 'curated',
    writtenName: settings.operation ? undefined : script.name,
    script,
    where,
    input,
    fields,
    demands: [],
    deferred: settings.defer,
    definition: {
      name,
      description: settings.description ?? (script.description || titleOf(script.name)),
      inputSchema: inProfile(input, config.tools.profile),
      ...(config.tools.outputSchema && { outputSchema: resultSchema({}) }),
      annotations: annotationsFor(effect, { ...settings, idempotent: settings.idempotent ?? !writes }, gateway.graph),
    },
    async run(given, context) {
      const unknown = Object.keys(given).find((argument) => !takes(argument));
      if (unknown !== undefined) throw unknownArgument(unknown, Object.keys(input.properties));
      const args = check({ ...given, ...boundValues(settings, context.caller) });
      const verdict = await approveScript({ tool, script, operations, args, bound }, context, services);
      if (verdict?.refusal) return present({ errors: [verdict.refusal] }, context, services);
      const result = await runScript({ ...program, args }, { ...context, ...verdict }, config.limits);
      return present(result, context, services);
    },
  };
  return tool;
}

function without({ properties, required = [], ...rest }: ObjectSchema, names: string[]): ObjectSchema {
  const stillRequired = required.filter((name) => !names.includes(name));
  return {
    ...rest,
    properties: Object.fromEntries(Object.entries(properties).filter(([name]) => !names.includes(name))),
    ...(stillRequired.length > 0 && { required: stillRequired }),
  };
}
