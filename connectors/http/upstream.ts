import type { CallContext } from '../call-context.js';
import type { UpstreamResponse } from './exchange.js';

export interface UpstreamRequest {
  method: string;
  /** Absolute and already encoded. The path and query go out exactly as written. */
  url: string;
  /** Lower-case names. Configured credentials and forwarded headers win over these. */
  headers?: Record<string, string>;
  body?: string | Buffer;
  /** True when the request changes nothing, so that it may be sent again after any failure. */
  safe: boolean;
  /** Leaves out the source's credentials and the caller's headers. */
  anonymous?: boolean;
}

/** The one way to a source's backend: credentials, timeouts, retries, redirects, limits and the circuit breaker. */
export interface Upstream {
  /** Resolves with a 2xx answer, and rejects with an `UpstreamError` that is safe to show. */
  send(request: UpstreamRequest, context: CallContext): Promise<UpstreamResponse>;
  /** Takes this source's secrets out of a backend's text. */
  redact(text: string, context: CallContext): string;
}
