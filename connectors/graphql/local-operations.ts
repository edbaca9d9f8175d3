import { type DocumentNode, type ExecutionResult, execute, type GraphQLSchema, subscribe } from 'graphql';
import type { CallContext } from '../call-context.js';
import type { JsonObject } from '../json.js';
import type { GraphQLResult, Subgraph } from '../subgraph.js';

/** Runs operations on a schema in this process. Its resolvers get `{ caller, signal }` as their context. */
export function localOperations(schema: GraphQLSchema): Pick<Subgraph, 'prepare' | 'subscribe'> {
  const argumentsFor = (document: DocumentNode, variableValues: JsonObject, { caller, signal }: CallContext) => ({
    schema,
    document,
    variableValues,
    contextValue: { caller, signal },
  });
  return {
    prepare: (document) => async (variables, context) =>
      toPlain(await execute(argumentsFor(document, variables, context))),
    async *subscribe(document, variables, context) {
      const events = await subscribe(argumentsFor(document, variables, context));
      if (!(Symbol.asyncIterator in events)) return yield toPlain(events);
      context.signal?.addEventListener('abort', () => void events.return(), { once: true });
      for await (const event of events) yield toPlain(event);
    },
  };
}

function toPlain({ data, errors }: ExecutionResult): GraphQLResult {
  if (!errors) return { data };
  return {
    data,
    errors: errors.map(({ message, path, extensions }) => ({
      message,
      path,
      ...(Object.keys(extensions).length > 0 && { extensions }),
    })),
  };
}
