import { link, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createKeyring } from '../../core/keyring.js';
import { writePrivately } from '../../core/private-files.js';
import { randomToken } from '../../core/random-token.js';
import type { Shelf } from '../../core/records.js';
import { sha256 } from '../../core/sha256.js';
import type { Connection } from './connection.js';
import { createFileShelf, dataDir, ifMissing } from './file-shelf.js';

const POLL_MS = 50;
const SHORT_TURN_MS = 5000;

/** People's connections, encrypted. A method rejects when the shelf cannot be used. */
export interface Vault {
  /** Whether other machines use it too. */
  isShared: boolean;
  /** Tells this machine's user from those of other machines. */
  localId: string;
  /** Undefined too for one that no secret opens. That is kept, so that the right secret brings it back. */
  read(name: string): Promise<Connection | undefined>;
  /** Runs `work` while no other process changes this entry. Saving undefined removes it. */
  change<Value>(name: string, work: (save: Save) => Promise<Value>, turnMs?: number): Promise<Value>;
  /** Encrypts with the first secret what needs a later one. Other configs may share the files, so only for these sources. */
  reseal(sources: string[]): Promise<void>;
}

export type Save = (connection: Connection | undefined) => Promise<void>;

/** Without `shared`, the entries are files. Without a secret, those have a key that is made for this machine. */
export async function openVault(configured: string[], shared: Shelf | undefined): Promise<Vault> {
  const ownKey = shared ? undefined : await machineKey({ create: configured.length === 0 });
  const secrets = [...configured, ...(ownKey ? [ownKey] : [])];
  const keyring = createKeyring(secrets as [string], 'accounts');
  const shelf = shared ?? createFileShelf(join(dataDir(), 'accounts', 'v1'));
  const read: Vault['read'] = async (name) => keyring.open(name, await shelf.get(name));

  const change: Vault['change'] = async (name, work, turnMs = SHORT_TURN_MS) => {
    const giveUpAt = performance.now() + 2 * Math.max(turnMs, SHORT_TURN_MS);
    while (performance.now() < giveUpAt) {
      const release = await shelf.lock(name, turnMs);
      const save: Save = (connection) =>
        connection ? shelf.set(name, keyring.seal(name, connection)) : shelf.remove(name);
      if (release) return work(save).finally(release);
      await sleep(POLL_MS);
    }
    throw new Error('another process is still renewing it');
  };

  return {
    isShared: shared !== undefined,
    localId: shared ? await localId() : '',
    read,
    change,
    async reseal(sources) {
      if (configured.length < 2) return;
      for (const name of await shelf.names()) {
        const sealed = await shelf.get(name);
        if (sealed === undefined || keyring.isCurrent(sealed)) continue;
        await change(name, async (save) => {
          const connection = await read(name);
          if (connection && sources.includes(connection.source)) await save(connection);
        });
      }
    },
  };
}

/** Where nothing can be written, no `weft login` has been run either. */
async function localId(): Promise<string> {
  const key = await machineKey({ create: true }).catch(() => undefined);
  return sha256(key ?? randomToken());
}

async function machineKey({ create }: { create: boolean }): Promise<string | undefined> {
  const file = join(dataDir(), 'key');
  const key = await readFile(file, 'utf8').catch(ifMissing(undefined));
  if (key !== undefined || !create) return key;
  const draft = `${file}.${randomToken()}`;
  await writePrivately(draft, randomToken(32));
  // A link never replaces a file, so of two processes that start together, both use the first one's key.
  await link(draft, file).catch(() => {});
  await rm(draft);
  return readFile(file, 'utf8');
}
