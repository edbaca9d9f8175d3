import type { JsonObject } from '../core/json.js';
import type { ResultError } from '../core/result.js';
import { repairErrors } from '../discovery/schema-text/repair.js';
import type { ExecuteOptions } from '../gateway/gateway.js';
import type { Author } from '../gateway/operation/operation-registry.js';
import type { OperationOutcome, ToolContext, ToolServices } from './tool.js';

const REPAIRABLE = ['GRAPHQL_PARSE_FAILED', 'GRAPHQL_VALIDATION_FAILED', 'BAD_USER_INPUT'];

const DEFAULT_MAX_IN_SCRIPTS = 10_000;

export interface ExecuteArguments {
  query: string;
  variables?: JsonObject;
  validateOnly?: boolean;
}

/** Runs a text that arrives during a call, as far as the policy allows. */
export async function executeText(
  { query, variables = {}, validateOnly }: ExecuteArguments,
  context: ToolContext,
  { mayWrite, author, ttl }: { mayWrite: boolean; author?: Author; ttl?: number },
  { gateway }: ToolServices,
): Promise<OperationOutcome> {
  const { caller } = context;
  const refuse = (errors: ResultError[]): OperationOutcome => {
    const isRepairable = errors.every(({ extensions }) => REPAIRABLE.includes(String(extensions?.code)));
    return { errors: isRepairable ? repairErrors(gateway.viewFor(caller), query, errors) : errors };
  };
  const { operation, errors } = gateway.operations.resolve({ text: query, caller, author });
  if (!operation) return refuse(errors);
  // A host may run a read-only tool without asking its user.
  if (operation.kind === 'mutation' && !mayWrite && !operation.refusal)
    return refuse([{ message: 'execute only reads here. Call the tool for this mutation.' }]);
  const answer = await gateway.execute(operation, variables, context, { validateOnly, ttl, ...pagingFor(context) });
  if (!answer.ok && answer.result.data === undefined) return refuse(answer.result.errors ?? []);
  return validateOnly ? { data: null, valid: true } : answer;
}

/** The model does not see a script's rows, so they cost it nothing, and it cannot tell for itself that they are too few. */
export function notesForScript({ script }: ToolContext): ExecuteOptions {
  return script ? { pageNotes: 'possible' } : {};
}

function pagingFor(context: ToolContext): ExecuteOptions {
  return context.script ? { defaultMax: DEFAULT_MAX_IN_SCRIPTS, ...notesForScript(context) } : { pageNotes: 'known' };
}
