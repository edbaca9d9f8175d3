import { setTimeout as sleep } from 'node:timers/promises';
import type { SourceConfig } from '../../config/source-schema.js';
import type { CallContext, UpstreamSpan } from '../../core/call-context.js';
import { createSemaphore } from '../../core/semaphore.js';
import { type Attempt, attemptWithin, CallFailure, NOT_SENT } from './attempt.js';
import { createCircuitBreaker, type SourceState } from './circuit-breaker.js';
import { traceCall } from './trace-call.js';

export type GuardConfig = Pick<SourceConfig, 'timeout' | 'retries' | 'concurrency' | 'breaker'>;

/** A call to a backend, in any protocol. */
export interface BackendCall<Reply> {
  /** These three name it in traces and in the console. They hold no query string and no credential. */
  method: string;
  origin: string;
  path: string;
  start(traceparent: string | undefined): Attempt<Reply>;
  /** The status is HTTP's, or the nearest to it. */
  measure(reply: Reply): { status: number; bytes: number };
  /** How long to wait before another try, or undefined when there must be none. Default: none. */
  retryPause?(outcome: Reply | CallFailure, retries: number): number | undefined;
  /** It continues a call that the backend has answered, as a redirect does, so the circuit breaker leaves it alone. */
  isFollowUp?: boolean;
}

/** What every backend call of one source goes through: limits, timeout, concurrency, breaker, tracing and metrics. */
export interface CallGuard {
  /** It never rejects. */
  call<Reply>(call: BackendCall<Reply>, context: CallContext): Promise<Reply | CallFailure>;
  state(): SourceState;
  /** For a backend that serves one person, whose failures must not shut the source for others. */
  withOwnBreaker(): CallGuard;
}

export interface GuardOptions {
  source: string;
  config: GuardConfig;
  observe?(span: UpstreamSpan): void;
}

export function createCallGuard({ source, config, observe }: GuardOptions): CallGuard {
  const places = createSemaphore(config.concurrency);

  async function tryOnce<Reply>(call: BackendCall<Reply>, context: CallContext): Promise<Reply | CallFailure> {
    const { usage, signal, maxUpstreamCalls } = context;
    if (usage.upstreamCalls >= maxUpstreamCalls) {
      const message = `The call needs more than ${maxUpstreamCalls} backend requests (limits.upstreamCalls). Ask for fewer items.`;
      return new CallFailure('limit', NOT_SENT, message);
    }
    usage.upstreamCalls++;
    const turn = places.acquire();
    if (turn) await turn;
    const start = performance.now();
    const span = context.trace && traceCall(source, call, context.trace);
    const timeoutMs = Math.min(config.timeout || Number.POSITIVE_INFINITY, Math.ceil(context.deadline - start));
    const outcome = await attemptWithin(() => call.start(span?.traceparent), { timeoutMs, signal });
    places.release();

    const { status, bytes } = outcome instanceof CallFailure ? { status: 0, bytes: 0 } : call.measure(outcome);
    const record = {
      source,
      method: call.method,
      path: call.path,
      status,
      bytes,
      start,
      ms: performance.now() - start,
    };
    usage.upstreamBytes += bytes;
    usage.timeline?.push(record);
    observe?.(record);
    span?.end(status);
    return outcome;
  }

  async function withRetries<Reply>(call: BackendCall<Reply>, context: CallContext): Promise<Reply | CallFailure> {
    for (let retries = 0; ; retries++) {
      const outcome = await tryOnce(call, context);
      const pause = retries < config.retries ? call.retryPause?.(outcome, retries) : undefined;
      if (pause === undefined || performance.now() + pause > context.deadline) return outcome;
      await sleep(pause, undefined, { signal: context.signal }).catch(() => {});
    }
  }

  function behind(breaker: ReturnType<typeof createCircuitBreaker>): CallGuard {
    return {
      async call(call, context) {
        if (call.isFollowUp) return withRetries(call, context);
        if (!breaker.admit()) return new CallFailure('circuit-open', NOT_SENT);
        const outcome = await withRetries(call, context);
        const reached =
          outcome instanceof CallFailure ? wasReached(outcome, context) : !isOutage(call.measure(outcome).status);
        if (reached !== undefined) breaker.record(reached);
        return outcome;
      },
      state: breaker.state,
      withOwnBreaker: () => behind(createCircuitBreaker(config.breaker)),
    };
  }

  return behind(createCircuitBreaker(config.breaker));
}

/** A 500 is none: it is usually one request's fault, and one caller must not shut a source for all. */
function isOutage(status: number): boolean {
  return status >= 502 && status <= 504;
}

/** Undefined when the failure was the call's own, and says nothing of the backend. */
function wasReached({ kind }: CallFailure, context: CallContext): boolean | undefined {
  if (kind === 'cancelled' || kind === 'limit' || isPastDeadline(context)) return undefined;
  return kind !== 'network' && kind !== 'timeout';
}

export function isPastDeadline({ deadline }: Pick<CallContext, 'deadline'>): boolean {
  // Timers can fire a moment early by this clock.
  return performance.now() + 2 >= deadline;
}
