import { resolve } from 'node:path';
import { readText } from '../config/read-text.js';
import type { Config } from '../config/schema.js';
import { isPersonal, type SourceConfig } from '../config/source-schema.js';
import type { JsonObject } from '../core/json.js';
import { ConfigError, messageOf, type Problem } from '../core/problem.js';
import type { Shelf } from '../core/records.js';
import { type Account, createAccount } from './accounts/account.js';
import { openVault, type Vault } from './accounts/vault.js';
import { createConnections } from './http/connections.js';
import type { SourceKind } from './kind.js';
import { findKinds } from './kinds.js';

export interface Accounts {
  /** By the source's name in the config. They need no schema, which may itself be behind a sign-in. */
  accounts: Map<string, Account>;
  problems: Problem[];
}

/** `shared` is where replicas keep them, if there are replicas. Rejects with a `ConfigError`. */
export async function openAccounts(root: Config, shared: Shelf | undefined): Promise<Accounts> {
  const opened: Accounts = { accounts: new Map(), problems: [] };
  const personal = Object.entries(root.sources).filter(([, config]) => isPersonal(config));
  const [first] = personal;
  if (!first) return opened;
  const where = root.locate('sources', first[0]);
  const fail = (message: string): never => {
    throw new ConfigError([{ severity: 'error', where, message }]);
  };
  if (shared && root.secret.length === 0)
    fail(
      `People's accounts for ${first[0]} are kept in Redis, which needs secret: the same long random text on every replica.`,
    );
  const vault = await openVault(root.secret, shared).catch((error: unknown) =>
    fail(`People's accounts cannot be kept: ${messageOf(error)}. Set WEFT_DATA_DIR to a folder that weft can write.`),
  );
  await vault.reseal(personal.map(([name]) => identityOf(name, root, vault))).catch((error: unknown) => {
    const message = `Some accounts still need an earlier secret, so keep it for now: ${messageOf(error)}.`;
    opened.problems.push({ severity: 'warning', where: root.locate('secret'), message });
  });
  for (const [name, config] of personal) opened.accounts.set(name, await openAccount(name, config, root, vault));
  return opened;
}

async function openAccount(name: string, config: SourceConfig, root: Config, vault: Vault): Promise<Account> {
  const address = findKinds(config)[0]?.address(config);
  const connections = await createConnections(config, (path) => readText(resolve(root.dir, path)));
  return createAccount({ name, config, address, identity: identityOf(name, root, vault), vault, connections });
}

function identityOf(name: string, root: Config, vault: Vault): string {
  const config = root.sources[name] as SourceConfig;
  const kind = findKinds(config)[0] as SourceKind;
  const origin = URL.parse(kind.address(config) ?? String((config as JsonObject)[kind.name]))?.origin;
  // One machine's files serve all of its configs, where two may well have a source of one name.
  const place = origin ?? (vault.isShared ? '' : root.dir);
  return JSON.stringify([name, place, config.oauth?.tokenUrl, config.oauth?.clientId, root.auth?.issuer]);
}
