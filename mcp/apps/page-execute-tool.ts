import { type DocumentNode, print } from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import { operationOf } from '../../gateway/operation/ast.js';
import { parseOperation } from '../../gateway/operation/parse-operation.js';
import { builtInTool } from '../built-in/built-in-tool.js';
import { executeDefinition } from '../built-in/definitions.js';
import { type ExecuteArguments, executeText } from '../execute-text.js';
import type { OperationOutcome, ToolContext, ToolOutput } from '../tool.js';
import type { AppServices, AppTool } from './app.js';
import { type AppOperation, fingerprintOf, guardOf, withoutDirectives } from './app-operation.js';
import type { AppParts } from './app-tool.js';
import { presentResponse, split } from './present-to-app.js';
import { type Mask, maskOf } from './privacy.js';

const NOT_OWN = { message: "Only this app's own operations run here.", extensions: { code: 'FORBIDDEN' } };

/**
 * `execute` for a page. The app's own operations, by text or by name, count as curated; any other text runs only as far
 * as an agent's would. They are not added to the gateway's allowed list, which would open them to every caller.
 */
export function pageExecuteTool({ operations, tools }: AppParts, services: AppServices): AppTool {
  const { config, gateway, adHoc } = services;
  const byFingerprint = new Map<string, AppOperation[]>();
  for (const own of operations) {
    const key = fingerprintOf(own.document, services);
    addToGroup(byFingerprint, key, own);
  }
  const answer = (outcome: OperationOutcome, mask: Mask, { caller }: ToolContext): Promise<ToolOutput> =>
    presentResponse(split(outcome, mask), caller, services);

  function runOwn(own: AppOperation, mask: Mask, args: ExecuteArguments, context: ToolContext): Promise<ToolOutput> {
    const guard = guardOf(own, tools, context.caller);
    if (!guard) return answer({ errors: [NOT_OWN] }, mask, context);
    const { operation, fetch, directives } = own.tool;
    const run = async (variables: NonNullable<ExecuteArguments['variables']>): Promise<ToolOutput> => {
      if (!args.validateOnly) return answer(await fetch(variables, context), mask, context);
      const checked = await gateway.execute(operation, variables, context, { validateOnly: true });
      return answer(checked.ok ? { data: null, valid: true } : checked, mask, context);
    };
    return services.run({ ...guard, directives, run }, args.variables ?? {}, context);
  }

  async function execute(args: ExecuteArguments, context: ToolContext): Promise<ToolOutput> {
    const name = args.query.trim();
    const sent = parseOrNothing(args.query, services);
    const matches = sent
      ? (byFingerprint.get(fingerprintOf(sent, services)) ?? [])
      : operations.filter(({ curated }) => curated.name === name);
    // Leaving `@private` out of the text does not make a field public.
    const marked = [...matches.map(({ document }) => document), ...(sent ? [sent] : [])];
    if (matches[0]) return runOwn(matches[0], maskOf(...marked), args, context);
    if (!adHoc) return answer({ errors: [NOT_OWN] }, new Map(), context);

    const deferred = args.validateOnly ? undefined : adHoc.callDeferred(name, args.variables ?? {}, context);
    if (deferred) return deferred;
    const isMarked = sent !== undefined && /\bprivate\b/.test(args.query);
    const query = isMarked ? print(withoutDirectives(sent, ['private'])) : args.query;
    // Fragments are spread to make a mask, which is safe only for a text that has passed the limits.
    const isValid = isMarked && gateway.operations.resolve({ text: query, caller: context.caller }).operation;
    const outcome = await executeText({ ...args, query }, context, adHoc, services);
    // A client may add to an operation, `__typename` for one. Under the same name it keeps its private fields.
    const namesakes = operations.filter(({ curated }) => sent && curated.name === operationOf(sent).name?.value);
    return answer(outcome, maskOf(...namesakes.map(({ document }) => document), ...(isValid ? [sent] : [])), context);
  }

  const writes = operations.some(({ tool }) => tool.operation.kind === 'mutation');
  const definition = executeDefinition(writes || adHoc?.mayWrite === true, config.tools);
  if (!adHoc) definition.description = "Run one of this app's own GraphQL operations. It is for the app's page.";
  const tool = builtInTool<ExecuteArguments>(definition, config.tools, async (args, context) => {
    const output = await execute(args, context);
    // A page reads only `structuredContent`, which a refusal by scopes or by a plugin does not have.
    return output.structured || !output.isError ? output : { ...output, structured: errorsIn(output.text) };
  });
  return { ...tool, visibility: adHoc ? ['model', 'app'] : ['app'] };
}

function parseOrNothing(text: string, { config }: AppServices): DocumentNode | undefined {
  try {
    return parseOperation(text, undefined, config.limits);
  } catch {
    return undefined;
  }
}

function errorsIn(text: string): ToolOutput['structured'] {
  try {
    return { errors: [...JSON.parse(text).errors] };
  } catch {
    return { errors: [{ message: text }] };
  }
}
