import type { Config } from '../../config/schema.js';
import type { SourceConfig } from '../../config/source-schema.js';
import { type CallContext, type Caller, claimOf, headerOf } from '../../core/call-context.js';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import { measureJsonText } from '../../core/json-weight.js';
import type { GraphQLResult } from '../../core/result.js';
import { sha256 } from '../../core/sha256.js';
import { sortKeys } from '../../core/sort-keys.js';
import type { WithheldFields } from '../access/withheld-fields.js';
import { Answer } from '../answer.js';
import type { Store } from './store.js';

const OWN_CREDENTIAL = /^(authorization|cookie)$/;
const CREDENTIAL_HEADER = /authorization|cookie|key|token|session/;
const LARGE_ENTRY = 64 * 1024;
// An entry arrives from Redis whole, before anything can be charged for it.
const LARGEST_ENTRY = 8 * 1024 ** 2;
const MEMORY_PER_HIT = 3;

export interface ResponseCacheOptions {
  store: Store;
  config: Config;
  version: string;
  /** Counts a text's tokens. The count is kept with the entry. */
  measure(text: string): number;
  /** All that plugins may have taken from this caller for the backends. */
  varyBy?(caller: Caller): string;
}

export interface Read {
  operationId: string;
  sources: readonly string[];
  variables: JsonObject;
  withheld?: WithheldFields;
  /** A tool's own, which replaces `cache.ttl`. */
  ttl?: number;
}

export type ResponseCache = (read: Read, context: CallContext, run: () => Promise<GraphQLResult>) => Promise<Answer>;

/**
 * An entry carries the generation that its sources had before the read began, and is served only while they still have
 * it. So a write outdates even what a slow read stores afterwards.
 */
export function createResponseCache({ store, config, version, measure, varyBy }: ResponseCacheOptions): ResponseCache {
  const inFlight = new Map<string, Promise<Answer | undefined>>();

  function ttlOf({ sources, ttl }: Read): number {
    const own = sources.map((source) => config.sources[source]?.cache.ttl ?? ttl ?? config.cache.ttl);
    return sources.length === 0 ? 0 : Math.min(...own, ttl ?? Number.POSITIVE_INFINITY);
  }

  function keyOf({ operationId, sources, variables, withheld }: Read, ttl: number, caller: Caller): string {
    const settings = settingsOf(sources);
    const sent = settings.map(({ forward, claims }) => [
      forward.map((name) => headerOf(caller, name)),
      Object.values(claims).map((claim) => claimOf(caller, claim)),
    ]);
    const exchanged = settings.some(({ oauth }) => oauth?.grant === 'token_exchange') && caller.token;
    const identity = [exchanged, settings.every(({ cache }) => cache.public) || [caller.id, caller.scopes]];
    const unseen = withheld && sources.map((source) => withheld.versions.get(source));
    // With the TTL in the key, nobody reads what was kept for longer than its own TTL allows.
    const parts = [sortKeys(variables), sent, identity, unseen, varyBy?.(caller), ttl];
    return `read:${sha256(version, operationId, stringifyJson(parts))}`;
  }

  function settingsOf(sources: readonly string[]): SourceConfig[] {
    return sources.flatMap((source) => config.sources[source] ?? []);
  }

  /** Whether only one caller can have this read's key. */
  function isPersonal({ sources }: Read, caller: Caller): boolean {
    const settings = settingsOf(sources);
    // Where callers are checked, another key that they send may be their whole team's.
    const credential = caller.id === undefined ? CREDENTIAL_HEADER : OWN_CREDENTIAL;
    const forwardsCredential = settings.some(({ forward }) =>
      forward.some((name) => credential.test(name) && headerOf(caller, name)),
    );
    if (forwardsCredential) return true;
    // Unchecked callers over HTTP cannot be told apart. On stdio there is only one.
    if (caller.id === undefined) return caller.address === undefined;
    return !settings.every(({ cache }) => cache.public);
  }

  return async (read, context, run) => {
    const { usage, caller } = context;
    const ttl = ttlOf(read);
    if (ttl === 0) return new Answer(await run());
    const key = keyOf(read, ttl, caller);
    const entry = await store.lookUp(key, read.sources);
    const hit = entry?.value?.startsWith(`${entry.generation}\n`) ? fromEntry(entry.value) : undefined;
    const flight = `${key} ${entry?.generation} ${caller.id}`;
    const shared = hit ?? (entry && inFlight.has(flight) ? await inFlight.get(flight) : undefined);
    if (shared) {
      if (usage.cache === 'off') usage.cache = 'hit';
      // A large answer is about to be parsed and cut.
      if (shared.text.length > LARGE_ENTRY) context.memory.hold(MEMORY_PER_HIT * measureJsonText(shared.text).bytes);
      return shared;
    }
    usage.cache = 'miss';
    if (!entry) return new Answer(await run());

    const mayReuse = (): boolean =>
      usage.reuse === 'anyone' || (usage.reuse === 'same caller' && isPersonal(read, caller));
    const reading = run().then(async (result) => {
      const answer = new Answer(result);
      if (!answer.ok || !mayReuse() || answer.text.length > LARGEST_ENTRY) return answer;
      answer.tokens = measure(answer.text);
      await store.set(key, `${entry.generation}\n${answer.tokens}\n${answer.text}`, ttl);
      return answer;
    });
    // Those who wait must not inherit the first caller's cancellation.
    const forOthers = reading.then(
      (answer) => (context.signal?.aborted || !mayReuse() ? undefined : answer),
      () => undefined,
    );
    inFlight.set(flight, forOthers);
    return reading.finally(() => inFlight.delete(flight));
  };
}

function fromEntry(entry: string): Answer {
  const first = entry.indexOf('\n');
  const second = entry.indexOf('\n', first + 1);
  return new Answer(entry.slice(second + 1), Number(entry.slice(first + 1, second)));
}
