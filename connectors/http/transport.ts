import type { Dispatcher } from 'undici';
import type { SourceConfig } from '../../config/source-schema.js';
import type { CallContext } from '../../core/call-context.js';
import { CallFailure } from '../guard/attempt.js';
import type { CallGuard } from '../guard/call-guard.js';
import { splitUrl, startExchange, type UpstreamResponse, type WireRequest } from './exchange.js';
import { followRedirect } from './redirect.js';
import { restrictReuse } from './restrict-reuse.js';
import { retryPause } from './retry.js';
import { leadsToSignIn, mayBeSignInPage } from './sign-in.js';
import { streamBounds } from './streams.js';

const MOST_REDIRECTS = 5;

export interface TransportOptions {
  config: SourceConfig;
  dispatcher: Dispatcher;
  guard: CallGuard;
}

export interface Repeatability {
  /** True when the request changes nothing, so that it may be sent again after any failure. */
  safe: boolean;
  /** Whether an answer shows that some of a write was carried out, though its status is a refusal. */
  wasExecuted?(response: UpstreamResponse): boolean;
  /** Whether the start of a stream of records will do for an answer. */
  mayStream?: boolean;
  /** Gives, for each try, what is shown a successful answer's bytes as they come. */
  watch?(): (chunk: Buffer) => void;
}

/** How a request ended, after its retries and redirects. */
export interface Delivery {
  outcome: UpstreamResponse | CallFailure;
  /** The status with which the backend answered the request itself, when `outcome` is that of a GET that followed. */
  answeredWith?: number;
  endedAtSignIn?: boolean;
}

export type Deliver = (request: WireRequest, how: Repeatability, context: CallContext) => Promise<Delivery>;

/** Gets a finished request to a backend that may be slow, busy or down. It knows nothing of credentials. */
export function createTransport({ config, dispatcher, guard }: TransportOptions): Deliver {
  function send(
    request: WireRequest,
    { safe, wasExecuted, mayStream, watch, isFollowUp }: Repeatability & { isFollowUp?: boolean },
    context: CallContext,
  ): Promise<Delivery['outcome']> {
    const { origin, path } = splitUrl(request.url);
    return guard.call<UpstreamResponse>(
      {
        method: request.method,
        origin,
        path: path.split('?', 1)[0] ?? '',
        isFollowUp,
        start(traceparent) {
          if (traceparent) request.headers.traceparent = traceparent;
          const stream = mayStream ? streamBounds(config, context) : undefined;
          return startExchange(dispatcher, request, {
            maxBytes: config.maxResponseSize,
            memory: context.memory,
            stream,
            onChunk: watch?.(),
          });
        },
        measure: ({ status, body }) => ({ status, bytes: body.length }),
        retryPause(outcome, retries) {
          const pause = retryPause(outcome, safe, retries);
          if (pause === undefined || safe || outcome instanceof CallFailure) return pause;
          return wasExecuted?.(outcome) ? undefined : pause;
        },
      },
      context,
    );
  }

  function secretQueryOf({ url }: WireRequest): Record<string, string> {
    const name = config.personal?.query;
    const own = name === undefined ? null : new URL(url).searchParams.get(name);
    return name === undefined || own === null ? config.query : { ...config.query, [name]: own };
  }

  return async (first, how, context) => {
    let request = first;
    let outcome = await send(request, how, context);
    let answeredWith: number | undefined;
    for (let hops = 0; hops < MOST_REDIRECTS; hops++) {
      if (outcome instanceof CallFailure || outcome.status < 300) break;
      const next = followRedirect(request, outcome, secretQueryOf(first));
      if (!next) break;
      restrictReuse(context.usage, outcome);
      if (leadsToSignIn(first, next)) return { outcome, answeredWith, endedAtSignIn: true };
      if (next.method !== request.method) answeredWith = outcome.status;
      request = next;
      outcome = await send(
        request,
        { ...how, safe: how.safe || answeredWith !== undefined, isFollowUp: true },
        context,
      );
    }
    if (request === first || outcome instanceof CallFailure) return { outcome, answeredWith };
    return { outcome, answeredWith, endedAtSignIn: mayBeSignInPage({ first, last: request }, outcome, how.safe) };
  };
}
