import { ACCOUNT_REQUIRED } from '../connectors/http/personal-credential.js';
import type { Source } from '../connectors/load-source.js';
import type { CallContext, Caller } from '../core/call-context.js';
import type { GraphQLResult, ResultError } from '../core/result.js';

const AFTER_WRITE =
  'Once it is connected, read what is missing. Repeat a write only if its own error says that it did not happen.';

/** What the gateway does for sources that each person calls with an account of their own. */
export interface PersonalSources {
  /** Tells apart what is read with different connections. Undefined when none of these sources is personal. */
  variantFor(sources: readonly string[], caller: Caller): Promise<string> | undefined;
  /** Adds the way to connect to each error that asks for an account. */
  explain(result: GraphQLResult, context: CallContext): GraphQLResult;
}

export function findPersonalSources(all: Pick<Source, 'name' | 'account'>[]): PersonalSources {
  const accounts = new Map(all.flatMap(({ name, account }) => (account ? [[name, account] as const] : [])));
  const byOwnName = new Map([...accounts.values()].map((account) => [account.name, account]));

  function explainError(error: ResultError, { onMissingAccount, usage }: CallContext): ResultError {
    const { code, status, source } = error.extensions ?? {};
    // A refused key is kept, since some APIs answer 401 for what one account may not do.
    const isLacking = code === ACCOUNT_REQUIRED || status === 401;
    const account = isLacking ? (accounts.get(String(source)) ?? byOwnName.get(String(source))) : undefined;
    if (!account || !onMissingAccount) return error;
    const stop = /[.!?]$/.test(error.message) ? '' : '.';
    const next = usage.hasWritten ? AFTER_WRITE : 'Once it is connected, repeat the call.';
    return { ...error, message: `${error.message}${stop} ${onMissingAccount(account.name)} ${next}` };
  }

  return {
    variantFor(sources, caller) {
      const used = accounts.size > 0 ? sources.flatMap((name) => accounts.get(name) ?? []) : [];
      if (used.length === 0) return undefined;
      const connections = Promise.all(used.map((account) => account.connectionId(caller)));
      return connections.then((ids) => JSON.stringify([caller.person, ids]));
    },
    explain(result, context) {
      if (accounts.size === 0 || !result.errors) return result;
      return { ...result, errors: result.errors.map((error) => explainError(error, context)) };
    },
  };
}
