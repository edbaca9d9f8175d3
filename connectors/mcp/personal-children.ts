import { LRUCache } from 'lru-cache';
import { ANONYMOUS, type CallContext, type Caller, SCHEMA_READER } from '../../core/call-context.js';
import { UpstreamError } from '../guard/upstream-error.js';
import { ACCOUNT_REQUIRED } from '../http/personal-credential.js';
import type { SourceLoader } from '../source.js';
import { connectToChild } from './child-connection.js';
import type { Program } from './keys.js';
import type { Connection, Request, Response } from './protocol.js';

const MOST_PROCESSES = 50;
const IDLE_MS = 30 * 60_000;
// A key may be removed on another replica.
const RECHECK_MS = 10_000;

interface Child {
  key: string | undefined;
  connection: Connection;
  hasAnswered: boolean;
}

/** A process for each person, with their key in `variable`. Another, which serves nobody, lists the tools. */
export async function connectToPersonalChildren(
  loader: SourceLoader,
  program: Program,
  variable: string,
): Promise<Connection> {
  const { personal, name: source } = loader;
  const withKey = (key: string | undefined): Program =>
    key === undefined ? program : { ...program, env: { ...program.env, [variable]: key } };
  const lister = connectToChild(loader, withKey(await personal?.get(SCHEMA_READER)));
  const closing = new Set<Promise<void>>();
  const children = new LRUCache<string, Child>({
    max: MOST_PROCESSES,
    ttl: IDLE_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
    dispose({ connection }) {
      const closed: Promise<void> = connection.close().finally(() => closing.delete(closed));
      closing.add(closed);
    },
  });

  async function childFor(caller: Caller): Promise<Child> {
    const key = await personal?.get(caller);
    const { person = '' } = caller;
    const running = children.get(person);
    if (running && running.key === key) return running;
    // What it prints may be what it read for that person, so it is not logged. No other program replaces it.
    const own = { ...loader, guard: loader.guard.withOwnBreaker(), log() {}, owner: {} };
    const child = { key, connection: connectToChild(own, withKey(key), person), hasAnswered: false };
    children.set(person, child);
    return child;
  }

  async function request(asked: Request, context: CallContext): Promise<Response> {
    if (context.caller === SCHEMA_READER) return lister.request(asked, context);
    const child = await childFor(context.caller);
    try {
      const response = await child.connection.request(asked, context);
      child.hasAnswered = true;
      return response;
    } catch (error) {
      const neverStarted = error instanceof UpstreamError && !child.hasAnswered && error.write === 'did not happen';
      if (!neverStarted || context.signal?.aborted) throw error;
      throw new UpstreamError(
        `${error.message} The user's key may be wrong.`,
        { source, code: ACCOUNT_REQUIRED },
        error.write,
      );
    }
  }

  async function endIfRemoved(person: string, child: Child): Promise<void> {
    const isRemoved = (error: unknown): boolean =>
      error instanceof UpstreamError && error.extensions.code === ACCOUNT_REQUIRED;
    const isStale = await personal?.get({ ...ANONYMOUS, person }).then((key) => key !== child.key, isRemoved);
    if (isStale && children.peek(person) === child) children.delete(person);
  }
  const rechecking = setInterval(() => {
    for (const [person, child] of children.entries()) void endIfRemoved(person, child);
  }, RECHECK_MS).unref();

  return {
    request,
    redact: (text, context) => (children.peek(context.caller.person ?? '')?.connection ?? lister).redact(text, context),
    watch: lister.watch,
    makeRoom: lister.makeRoom,
    async close() {
      clearInterval(rechecking);
      children.clear();
      await Promise.all([lister.close(), ...closing]);
    },
  };
}
