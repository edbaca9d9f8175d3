import type { Account } from '../connectors/accounts/account.js';
import { loadConfig } from '../connectors/config.js';
import { openAccounts } from '../connectors/open-accounts.js';
import { LOCAL_PERSON, SCHEMA_PERSON } from '../core/call-context.js';
import { ConfigError, messageOf } from '../core/problem.js';
import { didYouMean } from '../core/suggest.js';
import { createStore } from '../gateway/cache/create-store.js';
import { createLogger } from '../server/telemetry/logger.js';
import { type ConfigFlags, configFile } from './open-runtime.js';

export interface AccountFlags extends ConfigFlags {
  schema?: boolean;
}

export function personOf({ schema }: AccountFlags): string {
  return schema ? SCHEMA_PERSON : LOCAL_PERSON;
}

/** Works on one source's accounts, or on all when none is named. No schema is loaded, since that may need the account. */
export async function withAccounts(
  source: string | undefined,
  flags: ConfigFlags,
  work: (accounts: Account[]) => Promise<void>,
): Promise<number> {
  const config = await loadConfig(configFile(flags));
  const store = await createStore(config, createLogger('error'));
  try {
    const { accounts } = await openAccounts(config, store.accounts);
    const chosen = [...accounts.values()].filter(({ name }) => name === (source ?? name));
    if (source !== undefined && chosen.length === 0) {
      throw new ConfigError(
        Object.hasOwn(config.sources, source)
          ? `${source} does not use people's own accounts. Give it personal, or oauth with grant: authorization_code.`
          : `There is no source "${source}".${didYouMean(source, accounts.keys())}`,
      );
    }
    await work(chosen).catch((error: unknown) => {
      throw error instanceof ConfigError
        ? error
        : new ConfigError(`This did not work: ${messageOf(error).replace(/\.$/, '')}.`);
    });
    return 0;
  } finally {
    await store.close();
  }
}
