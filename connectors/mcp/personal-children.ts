import { LRUCache } from 'lru-cache';
import { type Caller, SCHEMA_READER } from '../../core/call-context.js';
import { sha256 } from '../../core/sha256.js';
import type { SourceLoader } from '../source.js';
import { connectToChild } from './child-connection.js';
import type { Program } from './keys.js';
import type { Connection } from './protocol.js';

const MOST_PROCESSES = 50;
const IDLE_MS = 30 * 60_000;

/** A process for each person, with their key in `variable`. Another, which serves nobody, lists the tools. */
export async function connectToPersonalChildren(
  loader: SourceLoader,
  program: Program,
  variable: string,
): Promise<Connection> {
  const { personal } = loader;
  const withKey = (key: string | undefined): Program =>
    key === undefined ? program : { ...program, env: { ...program.env, [variable]: key } };
  const lister = connectToChild(loader, withKey(await personal?.get(SCHEMA_READER)));
  const closing = new Set<Promise<void>>();
  const children = new LRUCache<string, Connection>({
    max: MOST_PROCESSES,
    ttl: IDLE_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
    dispose(child) {
      const closed: Promise<void> = child.close().finally(() => closing.delete(closed));
      closing.add(closed);
    },
  });
  const usedBy = new WeakMap<Caller, Connection>();

  async function childFor(caller: Caller): Promise<Connection> {
    if (caller === SCHEMA_READER) return lister;
    const key = await personal?.get(caller);
    const owner = sha256(caller.person ?? '', key ?? '');
    // What it prints may be what it read for that person, so it is not logged. No other program replaces it.
    const child = children.get(owner) ?? connectToChild({ ...loader, log() {}, owner: {} }, withKey(key), owner);
    children.set(owner, child);
    usedBy.set(caller, child);
    return child;
  }

  return {
    request: async (request, context) => (await childFor(context.caller)).request(request, context),
    redact: (text, context) => (usedBy.get(context.caller) ?? lister).redact(text, context),
    watch: lister.watch,
    makeRoom: lister.makeRoom,
    async close() {
      children.clear();
      await Promise.all([lister.close(), ...closing]);
    },
  };
}
