import type { SourceConfig } from '../../config/source-schema.js';
import { type Caller, LOCAL_PERSON, SCHEMA_READER } from '../../core/call-context.js';
import { messageOf } from '../../core/problem.js';
import { randomToken } from '../../core/random-token.js';
import { sha256 } from '../../core/sha256.js';
import { UpstreamError } from '../guard/upstream-error.js';
import { isToken } from '../http/access-tokens.js';
import type { Connections } from '../http/connections.js';
import { ACCOUNT_REQUIRED, type PersonalCredential } from '../http/personal-credential.js';
import { createTokenRequester, tokenTimeoutOf } from '../http/source-tokens.js';
import { type CodeFlow, createCodeFlow, type StartedSignIn, type Tokens } from './code-flow.js';
import type { Connection } from './connection.js';
import { createRenewer } from './renew-connection.js';
import type { Vault } from './vault.js';

// The requests of one call share a reading, and a long call still learns of a removal.
const REUSE_READING_MS = 1000;
const MOST_REMEMBERED = 4;
const LONGEST_KEY = 8192;

/** The accounts that people have at one source of the config. */
export interface Account extends PersonalCredential {
  name: string;
  /** Says where people find their key. */
  hint?: string;
  /** Where the credential is sent, if the config says. */
  host?: string;
  /** Absent when people type a key. */
  startSignIn?: CodeFlow['start'];
  finishSignIn(person: string, started: StartedSignIn, answer: URLSearchParams): Promise<void>;
  /** Rejects when the text cannot be a key. */
  saveKey(person: string, key: string): Promise<void>;
  /** When this person connected, if they have. */
  connectedSince(person: string): Promise<string | undefined>;
  /** False when there was no connection. */
  disconnect(person: string): Promise<boolean>;
  /** Differs for each connection. It never rejects, and never repeats when the vault cannot be read. */
  connectionId(caller: Caller): Promise<string>;
  close(): Promise<void>;
}

export interface AccountOptions {
  name: string;
  config: SourceConfig;
  address?: string;
  /** All that decides whom a credential is for and where it goes. With another, nobody is connected. */
  identity: string;
  vault: Vault;
  connections: Connections;
}

interface Reading {
  at: number;
  connection: Promise<Connection | undefined>;
  refused?: string;
}

export function createAccount({
  name: source,
  config,
  address = '',
  identity,
  vault,
  connections,
}: AccountOptions): Account {
  const send = createTokenRequester({ source, config, connections });
  const flow = config.oauth?.grant === 'authorization_code' ? createCodeFlow(config.oauth, address, send) : undefined;
  const renewer = flow && createRenewer(vault, flow, tokenTimeoutOf(config));
  const entryOf = (person: string): string => sha256(identity, person, person === LOCAL_PERSON ? vault.localId : '');
  const given = new WeakMap<Caller, string[]>();
  const readings = new WeakMap<Caller, Reading>();

  const localReader: Caller = { ...SCHEMA_READER, person: LOCAL_PERSON };

  function readingFor(caller: Caller): Reading {
    const last = readings.get(caller);
    if (last && performance.now() - last.at < REUSE_READING_MS) return last;
    const connection = caller.person ? vault.read(entryOf(caller.person)) : Promise.resolve(undefined);
    const reading = { at: performance.now(), connection, refused: last?.refused };
    readings.set(caller, reading);
    return reading;
  }

  async function usableConnection(caller: Caller): Promise<Connection | undefined> {
    const reading = readingFor(caller);
    const connection = await reading.connection;
    if (!connection || !renewer) return connection;
    const isDue =
      connection.refreshToken !== undefined && (connection.renewAt ?? Number.POSITIVE_INFINITY) <= Date.now();
    if (!isDue && connection.credential !== reading.refused) return connection;
    const renewing = renewer.renew(entryOf(caller.person ?? ''), connection.credential);
    // A token is renewed ahead of its expiry, so it is worth a try while its issuer is down.
    reading.connection = connection.credential === reading.refused ? renewing : renewing.catch(() => connection);
    return reading.connection;
  }

  function unavailable(error: unknown): never {
    if (error instanceof UpstreamError) throw error;
    const message = `${source}: your account cannot be used now: ${messageOf(error)}.`;
    throw new UpstreamError(message, { source, code: 'UNAVAILABLE' });
  }

  function connect(person: string, granted: Tokens & Pick<Connection, 'registration'>): Promise<void> {
    const connection = { id: randomToken(), source: identity, since: new Date().toISOString(), ...granted };
    return vault.change(entryOf(person), (save) => save(connection));
  }

  return {
    name: source,
    hint: config.personal?.hint,
    host: URL.parse(address)?.host,
    givenTo: (caller) => given.get(caller) ?? [],
    async get(caller) {
      const connection = await usableConnection(caller).catch(unavailable);
      if (connection) {
        given.set(caller, [...new Set(given.get(caller)).add(connection.credential)].slice(-MOST_REMEMBERED));
        return connection.credential;
      }
      if (caller === SCHEMA_READER) return (await usableConnection(localReader).catch(unavailable))?.credential;
      throw new UpstreamError(`${source} needs the user's own account, which is not connected or has lapsed.`, {
        source,
        code: ACCOUNT_REQUIRED,
      });
    },
    ...(flow && {
      discard(caller, token) {
        readingFor(caller).refused = token;
        if (caller === SCHEMA_READER) readingFor(localReader).refused = token;
      },
      startSignIn: flow.start,
    }),
    async finishSignIn(person, started, answer) {
      if (!flow) throw new Error('it takes a key');
      await connect(person, { ...(await flow.finish(started, answer)), registration: started.registration });
    },
    async saveKey(person, typed) {
      const key = typed.trim();
      if (flow) throw new Error('it takes no key');
      if (!isToken(key) || key.length > LONGEST_KEY) throw new Error('a key is one line of ASCII text');
      await connect(person, { credential: key });
    },
    connectedSince: async (person) => (await vault.read(entryOf(person)))?.since,
    async disconnect(person) {
      const entry = entryOf(person);
      const removed = await vault.change(entry, async (save) => {
        const connection = await vault.read(entry);
        await save(undefined);
        return connection;
      });
      // weft has forgotten the token, whether or not its issuer can be told.
      if (removed) await flow?.revoke(removed).catch(() => {});
      return removed !== undefined;
    },
    connectionId: (caller) =>
      readingFor(caller).connection.then(
        (connection) => connection?.id ?? '',
        () => randomToken(),
      ),
    async close() {
      await renewer?.settled();
      await connections.close();
    },
  };
}
