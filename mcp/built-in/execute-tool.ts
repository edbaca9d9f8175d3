import type { JsonObject } from '../../connectors/json.js';
import type { ResultError } from '../../connectors/subgraph.js';
import { present } from '../present.js';
import { repairErrors } from '../schema-text/repair.js';
import type { Tool, ToolContext, ToolOutput, Workshop } from '../tool.js';
import { builtInTool } from './built-in-tool.js';

const REPAIRABLE = ['GRAPHQL_PARSE_FAILED', 'GRAPHQL_VALIDATION_FAILED', 'BAD_USER_INPUT'];

/** Runs the deferred tool of that name, if there is one. Some hosts call only the tools that are listed. */
export type CallDeferred = (name: string, args: JsonObject, context: ToolContext) => Promise<ToolOutput> | undefined;

export function executeTool(workshop: Workshop, options: { mayWrite: boolean; callDeferred: CallDeferred }): Tool {
  const { config, gateway } = workshop;
  const { mayWrite, callDeferred } = options;
  return builtInTool<{ query: string; variables?: JsonObject; validateOnly?: boolean }>(
    {
      name: 'execute',
      description: `Run a GraphQL ${mayWrite ? 'query or mutation' : 'query'}. Select only the fields that you need.`,
      inputSchema: {
        type: 'object',
        properties: {
          query: { type: 'string' },
          variables: { type: 'object' },
          validateOnly: { type: 'boolean', description: 'Check it without running it' },
        },
        required: ['query'],
      },
      annotations: mayWrite
        ? { readOnlyHint: false, destructiveHint: config.tools.mutations !== 'safe' }
        : { readOnlyHint: true },
    },
    config.tools,
    async ({ query, variables = {}, validateOnly }, context) => {
      const { caller } = context;
      const deferred = validateOnly ? undefined : callDeferred(query.trim(), variables, context);
      if (deferred) return deferred;

      const refuse = (errors: ResultError[]): Promise<ToolOutput> => {
        const isRepairable = errors.every(({ extensions }) => REPAIRABLE.includes(String(extensions?.code)));
        return present(
          { errors: isRepairable ? repairErrors(gateway.viewFor(caller), query, errors) : errors },
          caller,
          workshop,
        );
      };
      const { operation, errors } = gateway.operations.resolve({ text: query, caller });
      if (!operation) return refuse(errors);
      // A host may run a read-only tool without asking its user.
      if (operation.kind === 'mutation' && !mayWrite && !operation.refusal)
        return refuse([{ message: 'execute only reads here. Call the tool for this mutation.' }]);
      const answer = await gateway.execute(operation, variables, context, { validateOnly });
      if (!answer.ok && answer.result.data === undefined) return refuse(answer.result.errors ?? []);
      return present(validateOnly ? { data: null, valid: true } : answer, caller, workshop);
    },
  );
}
