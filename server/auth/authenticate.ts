import type { IncomingMessage } from 'node:http';
import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { Config } from '../../config/schema.js';
import { ANONYMOUS, type Caller, LOCAL_PERSON } from '../../core/call-context.js';
import { sha256 } from '../../core/sha256.js';
import { HttpError } from '../request/http-error.js';
import { challenge } from './challenges.js';
import { scopesOf } from './claims.js';
import { personIn, uncheckedPerson } from './person.js';
import { createJwtVerifier, IssuerUnavailable } from './verify-jwt.js';

const MOST_TOKENS = 10_000;
// A checked token is trusted this long at most, so a withdrawn key stops working soon after the issuer drops it.
const RECHECK_MS = 60_000;

type Identity = Omit<Caller, 'headers' | 'address'>;

/** Finds out who sent a request. It rejects with an `HttpError`. */
export type Authenticate = (request: IncomingMessage) => Promise<Caller>;

export function createAuthenticator(config: Config, logger: Logger): Authenticate {
  const { auth } = config;
  // A spread that is followed by new keys takes Node 20 ten times as long, and this runs for every request.
  const callerOf = (identity: Identity, { headers, socket }: IncomingMessage): Caller =>
    Object.assign({}, identity, { headers, address: socket.remoteAddress });
  if (!auth) return async (request) => callerOf({ person: uncheckedPerson(config, request), ...ANONYMOUS }, request);

  // Looking up a hash, and not the key, gives away nothing by its timing.
  const keys = new Map(
    auth.apiKeys.map(({ name, key, scopes }): [string, Identity] => [
      sha256(key),
      { id: `key:${name}`, person: `key:${name}`, scopes, claims: { sub: name } },
    ]),
  );
  const checked = new LRUCache<string, Identity>({ max: MOST_TOKENS, ttl: RECHECK_MS });
  const verify = auth.issuer ? createJwtVerifier(auth) : undefined;
  const { scopeClaims, leeway, login } = auth;
  const personClaim = login?.callerClaim ?? login?.claim ?? 'sub';

  async function identify(token: string, hash: string): Promise<Identity | undefined> {
    const claims = await verify?.(token);
    if (!claims) return undefined;
    const id = claims.sub ? `user:${claims.sub}` : `token:${hash.slice(0, 32)}`;
    const identity = {
      id,
      person: personIn(claims, personClaim),
      scopes: scopesOf(claims, scopeClaims),
      claims,
      token,
    };
    const validForMs = (claims.exp ?? 0) * 1000 + leeway - Date.now();
    if (validForMs >= 1) checked.set(hash, identity, { ttl: Math.min(RECHECK_MS, validForMs) });
    return identity;
  }

  return async (request) => {
    const byKey = keys.get(sha256(String(request.headers['x-api-key'] ?? '')));
    if (byKey) return callerOf(byKey, request);
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!token)
      throw challenge(
        auth,
        request,
        `Send ${auth.issuer ? 'an access token' : 'a valid API key'} as "Authorization: Bearer …".`,
      );
    const hash = sha256(token);
    let reason = 'it is not a known API key';
    try {
      const identity = keys.get(hash) ?? checked.get(hash) ?? (await identify(token, hash));
      if (identity) return callerOf(identity, request);
    } catch (error) {
      reason = (error as Error).message;
      if (error instanceof IssuerUnavailable) {
        logger.error({ reason }, "the issuer's keys cannot be fetched");
        throw new HttpError(503, "The token cannot be checked now: the issuer's keys are unavailable.", {
          'retry-after': '5',
        });
      }
    }
    throw challenge(auth, request, `The token is not valid: ${reason}.`, { error: 'invalid_token' });
  };
}

/** Whoever starts the process has its config and its secrets, so there is no token to check. */
export function localCaller({ auth }: Config, headers: Caller['headers'] = {}): Caller {
  return { person: LOCAL_PERSON, ...ANONYMOUS, headers, ...(auth && { id: 'local', scopes: auth.stdioScopes }) };
}
