import type { SourceConfig } from '../../config/source-schema.js';
import { UNMETERED } from '../../core/memory.js';
import { type Attempt, attemptWithin, CallFailure } from '../guard/attempt.js';
import { describeFailure } from '../guard/describe-failure.js';
import { UpstreamError } from '../guard/upstream-error.js';
import type { RequestToken, TokenIssuer } from './access-tokens.js';
import type { Connections } from './connections.js';
import type { Credentials } from './credentials.js';
import { startExchange, type UpstreamResponse } from './exchange.js';
import { createLoginIssuer, type LoginOptions } from './login-tokens.js';
import { createOAuthIssuer } from './oauth-tokens.js';
import type { TokenKeeping } from './token-vault.js';

const TOKEN_TIMEOUT_MS = 30_000;
const LARGEST_TOKEN_ANSWER = 1024 ** 2;

export interface IssuerOptions extends Partial<Pick<LoginOptions, 'baseUrl'>> {
  source: string;
  config: SourceConfig;
  connections: Connections;
  keeping?: TokenKeeping;
}

export function tokenTimeoutOf({ timeout }: SourceConfig): number {
  return timeout || TOKEN_TIMEOUT_MS;
}

/** A token serves many calls, so no caller's deadline or cancellation ends the request for it. */
export function createTokenRequester({ source, config, connections }: IssuerOptions): RequestToken {
  return async (request) => {
    connections.own(request.url);
    const limits = { maxBytes: LARGEST_TOKEN_ANSWER, memory: UNMETERED };
    const start = (): Attempt<UpstreamResponse> => startExchange(connections.dispatcher, request, limits);
    const outcome = await attemptWithin(start, { timeoutMs: tokenTimeoutOf(config) });
    if (!(outcome instanceof CallFailure)) return outcome;
    const subject = `${source}: its ${config.login ? 'login' : 'token endpoint'}`;
    const message = describeFailure(subject, outcome, config, { deadline: Number.POSITIVE_INFINITY });
    throw new UpstreamError(message, { source, code: 'UNAVAILABLE' });
  };
}

/** Where a source's tokens come from, if it has any that are not each person's own. */
export function findIssuer(options: IssuerOptions, credentials: Credentials): TokenIssuer | undefined {
  const { source, config, keeping, baseUrl = () => undefined } = options;
  const timeoutMs = tokenTimeoutOf(config);
  const post = createTokenRequester(options);
  if (config.login) return createLoginIssuer(config.login, { source, post, credentials, baseUrl });
  return config.oauth && createOAuthIssuer(config.oauth, { source, post, timeoutMs, keeping });
}
