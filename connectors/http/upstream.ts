import type { Duplex } from 'node:stream';
import type { CallContext, Caller } from '../../core/call-context.js';
import { UNMETERED } from '../../core/memory.js';
import { type Attempt, attemptWithin, CallFailure } from '../guard/attempt.js';
import type { CallGuard } from '../guard/call-guard.js';
import { describeFailure, failureCode } from '../guard/describe-failure.js';
import { UpstreamError } from '../guard/upstream-error.js';
import { createAccessTokens } from './access-tokens.js';
import { createCredentials, setHeader } from './credentials.js';
import { describeStatus } from './describe-status.js';
import { startExchange, type UpstreamResponse, type WireRequest } from './exchange.js';
import { judgeWrite } from './judge-write.js';
import { nextPageUrl } from './page-link.js';
import { type PersonalCredential, placeCredential } from './personal-credential.js';
import { redact } from './redact.js';
import { restrictReuse } from './restrict-reuse.js';
import { findIssuer, type IssuerOptions } from './source-tokens.js';
import { createTransport, type Delivery, type Repeatability } from './transport.js';

const MOST_LISTENED_BYTES = 1024 ** 2;

export interface UpstreamRequest extends Repeatability {
  method: string;
  /** Absolute and already encoded. The path and query go out exactly as written. */
  url: string;
  /** Lower-case names. Configured credentials and forwarded headers win over these. */
  headers?: Record<string, string>;
  body?: string | Buffer;
  /** Leaves out the source's credentials and the caller's headers. */
  anonymous?: boolean;
  /** What of an error's body the caller may be shown. Default: all of it. */
  quote?(body: string): string;
  /** Whether an answer's `no-cache` is about how it travels, and not about what it holds. */
  ignoresNoCache?(response: UpstreamResponse): boolean;
  /** Is shown the last answer, whatever its status, before `send` settles. */
  observe?(response: UpstreamResponse): void;
}

/** A request about to leave. A plugin may change `url` and `headers`. */
export interface OutgoingRequest {
  readonly source: string;
  readonly method: string;
  url: string;
  headers: Record<string, string>;
}

export interface UpstreamOptions extends IssuerOptions {
  guard: CallGuard;
  address?: string;
  personal?: PersonalCredential;
  /** A sentence to append to a 401 or 403, or nothing. */
  explainRefusal?(): string;
  rewrite?(request: OutgoingRequest, caller: Caller): Promise<void>;
}

/** A request with its credentials. */
export interface AuthorizedRequest extends WireRequest {
  /** Forgets the token in it, which the backend has refused. Absent when it has none that can be renewed. */
  discardToken?(): void;
}

/** The one way to a source's HTTP backend: credentials, redirects and errors, around the source's guard. */
export interface Upstream {
  /** Resolves with a 2xx answer, and rejects with an `UpstreamError` that is safe to show. */
  send(request: UpstreamRequest, context: CallContext): Promise<UpstreamResponse>;
  /** Holds a stream open, outside the guard, until it ends or `context.signal` aborts. Resolves with its status, if it had one. */
  listen(request: UpstreamRequest, context: CallContext): Promise<number | undefined>;
  /** The request with everything that `send` would add, for a protocol that opens its own socket. */
  authorize(request: UpstreamRequest, context: CallContext): Promise<AuthorizedRequest>;
  /** That socket: connected, by the source's proxy and TLS settings. */
  connect(url: string, signal?: AbortSignal): Promise<Duplex>;
  /** Waits for a token that is being renewed, whose answer may hold the only copy of the next, and disconnects. */
  close(): Promise<void>;
  /** Takes this source's secrets out of a backend's text. */
  redact(text: string, context: CallContext): string;
}

export function createUpstream(options: UpstreamOptions): Upstream {
  const { source, config, connections, rewrite, personal } = options;
  const deliver = createTransport({ ...options, dispatcher: connections.dispatcher });
  const credentials = createCredentials(config, options.address);
  const issuer = findIssuer(options, credentials);
  const tokens = issuer && createAccessTokens(issuer);
  // Tokens and what plugins add are only known once a call has made them.
  const madeSecrets = new WeakMap<Caller, Set<string>>();
  const secretsOf = (caller: Caller): string[] => [
    ...credentials.secrets(caller),
    ...(issuer?.secrets?.() ?? []),
    ...(madeSecrets.get(caller) ?? []),
  ];

  function remember(caller: Caller, secrets: string[]): void {
    const recent = [...(madeSecrets.get(caller) ?? []), ...secrets].slice(-64);
    madeSecrets.set(caller, new Set(recent));
  }

  async function addToken(headers: Record<string, string>, caller: Caller): Promise<(() => void) | undefined> {
    if (!issuer || !tokens) return undefined;
    const token = await tokens.get(caller);
    setHeader(headers, issuer.header.name, issuer.header.value.split('{token}').join(token));
    remember(caller, [token]);
    return () => tokens.discard(caller, token);
  }

  async function authorize(request: UpstreamRequest, { caller }: CallContext): Promise<AuthorizedRequest> {
    const headers: Record<string, string> = {
      'user-agent': 'weft',
      'accept-encoding': 'gzip, deflate, br',
      ...request.headers,
    };
    const { method, body } = request;
    if (request.anonymous) return { method, url: request.url, headers, body };
    credentials.addHeaders(headers, caller);
    connections.own(request.url);
    let discardToken = tokens && (await addToken(headers, caller));
    let url = credentials.addQuery(request.url);
    const own = personal && (await personal.get(caller));
    if (own !== undefined) {
      remember(caller, [own]);
      url = placeCredential({ url, headers }, own, config.personal);
      if (personal?.discard) discardToken = () => personal.discard?.(caller, own);
    }
    if (!rewrite) return { method, url, headers, body, discardToken };

    const outgoing = { source, method, url, headers: { ...headers } };
    await rewrite(outgoing, caller);
    const rewritten = Object.entries(outgoing.headers).map(([name, value]): [string, string] => [
      name.toLowerCase(),
      value,
    ]);
    const addedToUrl = [...(URL.parse(outgoing.url)?.searchParams.values() ?? [])].filter(
      (value) => !url.includes(encodeURIComponent(value)),
    );
    remember(caller, [
      ...rewritten.filter(([name, value]) => headers[name] !== value).map(([, value]) => value),
      ...addedToUrl,
    ]);
    return { method, url: outgoing.url, headers: Object.fromEntries(rewritten), body, discardToken };
  }

  function toError(delivery: Delivery, request: UpstreamRequest, context: CallContext): UpstreamError {
    const { outcome, endedAtSignIn } = delivery;
    const secrets = secretsOf(context.caller);
    const write = request.safe ? undefined : judgeWrite(delivery, request);
    if (endedAtSignIn) {
      const message = `${source} redirected to what looks like a sign-in page, so its credentials may be missing or expired.`;
      return new UpstreamError(message, { source, code: 'SIGN_IN_REQUIRED' }, write);
    }
    if (outcome instanceof CallFailure) {
      const message = redact(describeFailure(source, outcome, config, context), secrets);
      return new UpstreamError(message, { source, code: failureCode(outcome) }, write);
    }
    const advice = [401, 403].includes(outcome.status) && !request.anonymous ? (options.explainRefusal?.() ?? '') : '';
    const message = `${source} ${describeStatus(outcome, secrets, request.quote)}${advice}`;
    return new UpstreamError(message, { source, status: outcome.status }, write);
  }

  /** A token can be revoked before it expires. */
  function needsNewToken(delivery: Delivery): boolean {
    const { outcome, endedAtSignIn } = delivery;
    // A lapsed session is often sent to the sign-in page.
    if (endedAtSignIn && config.login) return true;
    return !(outcome instanceof CallFailure) && outcome.status === 401;
  }

  async function send(asked: UpstreamRequest, context: CallContext): Promise<UpstreamResponse> {
    const page = context.pageLink?.taken ? undefined : context.pageLink;
    if (page) page.taken = true;
    const url = page?.query ? asked.url.replace(/\?.*|$/, () => page.query ?? '') : page?.follow;
    const request = url ? { ...asked, url } : asked;
    const wire = await authorize(request, context);
    let delivery = await deliver(wire, request, context);
    if (wire.discardToken && needsNewToken(delivery)) {
      wire.discardToken();
      // A write goes again only if it is the write itself that was refused.
      const mayRepeat = request.safe || judgeWrite(delivery, request) === 'did not happen';
      if (mayRepeat) delivery = await deliver(await authorize(request, context), request, context);
    }
    const { outcome } = delivery;
    if (outcome instanceof CallFailure) throw toError(delivery, request, context);
    context.witness?.({ ...outcome, method: request.method, url: request.url });
    restrictReuse(context.usage, outcome, request.ignoresNoCache?.(outcome));
    request.observe?.(outcome);
    if (outcome.status >= 300 || delivery.endedAtSignIn) throw toError(delivery, request, context);
    if (page) page.next = nextPageUrl(request.url, outcome);
    return outcome;
  }

  async function listen(request: UpstreamRequest, context: CallContext): Promise<number | undefined> {
    const wire = await authorize(request, context);
    const limits = { maxBytes: MOST_LISTENED_BYTES, memory: UNMETERED, onChunk: request.watch?.() };
    const start = (): Attempt<UpstreamResponse> => startExchange(connections.dispatcher, wire, limits);
    const outcome = await attemptWithin(start, { timeoutMs: Number.POSITIVE_INFINITY, signal: context.signal });
    if (outcome instanceof CallFailure) return outcome.progress.status;
    if (outcome.status === 401) wire.discardToken?.();
    return outcome.status;
  }

  async function close(): Promise<void> {
    if (config.oauth?.grant === 'refresh_token') await tokens?.settled();
    await connections.close();
  }

  return {
    send,
    listen,
    authorize,
    connect: connections.open,
    close,
    redact: (text, { caller }) => redact(text, secretsOf(caller)),
  };
}
