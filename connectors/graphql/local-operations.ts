import { type DocumentNode, type ExecutionResult, execute, type GraphQLSchema, subscribe } from 'graphql';
import type { CallContext } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import { ErrorList, type GraphQLResult, resultOf } from '../../core/result.js';
import { type Attempt, CallFailure } from '../guard/attempt.js';
import { describeFailure, failureCode } from '../guard/describe-failure.js';
import { toResultError } from '../guard/upstream-error.js';
import { createCredentials } from '../http/credentials.js';
import { placeCredential } from '../http/personal-credential.js';
import type { SourceLoader } from '../source.js';
import type { GraphQLOperations } from './with-reads.js';
import { writesOf } from './write-errors.js';

/** Runs operations on a schema in this process. Its resolvers get `{ headers, signal }` as their context. */
export function localOperations(loader: SourceLoader, schema: GraphQLSchema): GraphQLOperations {
  const { name: source, config, guard, personal } = loader;
  const credentials = createCredentials(config);

  /** Rejects when the caller lacks an account. */
  async function headersFor({ caller }: CallContext): Promise<Record<string, string>> {
    const headers: Record<string, string> = {};
    credentials.addHeaders(headers, caller);
    const own = await personal?.get(caller);
    if (own !== undefined) placeCredential({ url: '', headers }, own, config.personal);
    return headers;
  }

  function start(document: DocumentNode, variableValues: JsonObject, headers: object): Attempt<ExecutionResult> {
    const controller = new AbortController();
    const contextValue = { headers, signal: controller.signal };
    const reply = Promise.resolve(execute({ schema, document, variableValues, contextValue }));
    return { reply, progress: () => ({ sent: true }), abort: () => controller.abort() };
  }

  return {
    prepare(document, options) {
      const writes = options?.onlyReads ? undefined : writesOf(document, source);
      return async (variables, context) => {
        let headers: object;
        try {
          headers = await headersFor(context);
        } catch (error) {
          return writes?.failAll(toResultError(error), 'did not happen') ?? { errors: [toResultError(error)] };
        }
        const outcome = await guard.call(
          {
            method: 'EXECUTE',
            origin: 'in-process',
            path: '/',
            start: () => start(document, variables, headers),
            measure: () => ({ status: 200, bytes: 0 }),
          },
          context,
        );
        if (!(outcome instanceof CallFailure)) {
          return writes ? writes.explain(toPlain(outcome), !('data' in outcome)) : toPlain(outcome);
        }
        const message = describeFailure(source, outcome, config, context);
        const error = { message, extensions: { source, code: failureCode(outcome) } };
        if (!writes) return { errors: [error] };
        return writes.failAll(error, outcome.progress.sent ? 'may have happened' : 'did not happen');
      };
    },
    async *subscribe(document, variableValues, context) {
      const contextValue = { headers: await headersFor(context), signal: context.signal };
      const events = await subscribe({ schema, document, variableValues, contextValue });
      if (!(Symbol.asyncIterator in events)) return yield toPlain(events);
      context.signal?.addEventListener('abort', () => void events.return(), { once: true });
      for await (const event of events) yield toPlain(event);
    },
  };
}

function toPlain({ data, errors = [] }: ExecutionResult): GraphQLResult {
  const plain = new ErrorList();
  for (const { message, path, extensions } of errors) {
    plain.add({ message, path, ...(Object.keys(extensions).length > 0 && { extensions }) });
  }
  return resultOf(data, plain.toArray());
}
