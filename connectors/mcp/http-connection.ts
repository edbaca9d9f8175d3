import { setTimeout as sleep } from 'node:timers/promises';
import { type CallContext, type Caller, createCallContext, headerOf, SCHEMA_READER } from '../../core/call-context.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { sha256 } from '../../core/sha256.js';
import { UpstreamError } from '../guard/upstream-error.js';
import { tryParse } from '../withhold.js';
import { holdSessions, type OwnSession } from './kept-sessions.js';
import { type HttpServer, httpRequestOf, postMessage, type Session } from './post-message.js';
import {
  type Connection,
  cancellationOf,
  HANDSHAKE_MS,
  INITIALIZE,
  INITIALIZED,
  LIST_CHANGED,
  LISTEN,
  offersStateless,
  passProgress,
  type Request,
  type Response,
  replyTo,
  requestMessage,
  STATELESS_VERSION,
} from './protocol.js';
import { splitEvents } from './split-lines.js';

const GOODBYE_MS = 1000;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;

/** Streamable HTTP, in the stateless revision if the server offers it, and else with a session for each caller. */
export function connectByHttp(endpoint: HttpServer & { listsAnonymously: boolean }): Connection {
  const { source, url, upstream } = endpoint;
  const closed = new AbortController();
  const goodbyes = new Set<Promise<unknown>>();
  const { sessions, release } = holdSessions(sha256(source, url), endSession);
  /** What serves every caller, once the server has shown that it keeps no state. */
  let shared: Session | undefined;
  let lastId = 0;

  const nextId = (): number => ++lastId;
  const aside = (caller: Caller, ms: number): CallContext =>
    createCallContext({ caller, deadline: performance.now() + ms });
  // Under token exchange, only a caller has a token, and the list is asked for without one.
  const isAnonymous = (caller: Caller): boolean => endpoint.listsAnonymously && caller.token === undefined;

  function tell(message: JsonObject, session: Session, caller: Caller): Promise<unknown> {
    const request = { ...httpRequestOf(url, message, session), anonymous: isAnonymous(caller) };
    return upstream.send(request, aside(caller, HANDSHAKE_MS));
  }

  function endSession({ caller, opening }: OwnSession): void {
    const goodbye = opening.then(async (session) => {
      const request = { ...httpRequestOf(url, undefined, session), method: 'DELETE', safe: false };
      if (session.id) await upstream.send(request, aside(caller, GOODBYE_MS));
    });
    const settled: Promise<unknown> = goodbye.catch(() => {}).finally(() => goodbyes.delete(settled));
    goodbyes.add(settled);
  }

  async function handshake(caller: Caller): Promise<Session> {
    // Several calls may wait for it, so it has no one call's signal or limits.
    const context = aside(caller, HANDSHAKE_MS);
    const post = (method: string, params: JsonObject, session: Session): ReturnType<typeof postMessage> =>
      postMessage(
        endpoint,
        requestMessage(nextId(), { method, params }, session.version),
        { session, anonymous: isAnonymous(caller) },
        context,
      );

    const stateless = { version: STATELESS_VERSION };
    const discovered = await post('server/discover', {}, stateless).catch((error: unknown): Response => {
      if (error instanceof UpstreamError && error.extensions.code !== 'UNAVAILABLE') return {};
      throw error;
    });
    if (offersStateless(discovered)) return stateless;
    const { result, error, sessionId } = await post('initialize', INITIALIZE, {});
    if (typeof result?.protocolVersion !== 'string' || !/^[\w.-]+$/.test(result.protocolVersion)) {
      const reason = upstream.redact(String(error?.message ?? 'it names no version'), context).slice(0, 300);
      throw new UpstreamError(`${source} refused to start an MCP session: ${reason}`, { source });
    }
    const session = { version: result.protocolVersion, id: sessionId };
    await tell(INITIALIZED, session, caller);
    return session;
  }

  async function sessionFor(context: CallContext): Promise<{ session: Session; forget(): void }> {
    const forgetShared = (): void => {
      shared = undefined;
    };
    if (shared) return { session: shared, forget: forgetShared };
    const { caller } = context;
    const sent = await upstream.authorize({ method: 'POST', url, safe: true, anonymous: isAnonymous(caller) }, context);
    const key = sha256(JSON.stringify([sent.url, sent.headers, caller.id ?? headerOf(caller, 'authorization')]));
    const own = sessions.get(key) ?? { caller, opening: handshake(caller) };
    sessions.set(key, own);
    function forget(): void {
      if (sessions.peek(key) === own) sessions.delete(key);
    }
    const session = await own.opening.catch((error: unknown) => {
      forget();
      // It is the handshake that failed, so the call itself was never sent.
      throw error instanceof UpstreamError ? new UpstreamError(error.message, { ...error.extensions, source }) : error;
    });
    if (session.id) return { session, forget };
    forget();
    shared = session;
    return { session, forget: forgetShared };
  }

  function onServerMessage(message: JsonObject, session: Session, caller: Caller): void {
    if (message.method === LIST_CHANGED) onChange?.();
    const reply = replyTo(message);
    if (reply) tell(reply, session, caller).catch(() => {});
  }

  async function request(asked: Request, context: CallContext, isSecondTry = false): Promise<Response> {
    const { caller } = context;
    const { session, forget } = await sessionFor(context);
    const id = nextId();
    const isStateless = session.version === STATELESS_VERSION;
    function onMessage(message: JsonObject): void {
      passProgress(message, context, upstream.redact);
      onServerMessage(message, session, caller);
    }
    const posting = {
      ...asked,
      headers: isStateless ? asked.headers : {},
      session,
      anonymous: isAnonymous(caller),
      onMessage,
    };
    try {
      return await postMessage(endpoint, requestMessage(id, asked, session.version), posting, context);
    } catch (error) {
      if (!(error instanceof UpstreamError)) throw error;
      // In the stateless revision, the closed connection is the cancellation.
      const isGivenUp = error.status === undefined && error.extensions.code === 'UNAVAILABLE';
      if (isGivenUp && !isStateless) tell(cancellationOf(id), session, caller).catch(() => {});
      // The specification says 404 for a session that is gone. Many servers say 400.
      if (error.status !== 404 && error.status !== 400) throw error;
      forget();
      if (!session.id) throw error;
      if (asked.isRead && !isSecondTry) return request(asked, context, true);
      const message = `${error.message} Its session may have ended. The next call starts a new one.`;
      throw new UpstreamError(message, { source, status: error.status }, error.write);
    }
  }

  /** Resolves when the stream ends, with whether there is any use in opening another. */
  async function listen(): Promise<boolean> {
    const context = createCallContext({ caller: SCHEMA_READER, signal: closed.signal });
    const { session, forget } = await sessionFor(context);
    const isStateless = session.version === STATELESS_VERSION;
    if (!isStateless && !session.id) return false;
    const message = isStateless ? requestMessage(nextId(), LISTEN, session.version) : undefined;
    const watch = (): ((chunk: Buffer) => void) =>
      splitEvents((data) => {
        const sent = tryParse(data);
        if (isJsonObject(sent)) onServerMessage(sent, session, context.caller);
      });
    const opening = { ...httpRequestOf(url, message, session), anonymous: isAnonymous(context.caller), watch };
    const status = await upstream.listen(opening, context);
    if (status === 404 || status === 400) forget();
    return status !== 405;
  }

  let onChange: (() => void) | undefined;
  async function keepListening(): Promise<void> {
    for (let pause = FIRST_PAUSE_MS; !closed.signal.aborted; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      if (!(await listen().catch(() => true))) return;
      await sleep(pause, undefined, { ref: false, signal: closed.signal }).catch(() => {});
      // The list may have changed while nobody listened.
      if (!closed.signal.aborted) onChange?.();
    }
  }

  return {
    request,
    redact: upstream.redact,
    watch(listener) {
      onChange = listener;
      void keepListening();
    },
    async close() {
      closed.abort();
      release();
      await Promise.race([Promise.all(goodbyes), sleep(GOODBYE_MS, undefined, { ref: false })]);
    },
  };
}
