import { type Context, isSpanContextValid, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { splitUrl, type WireRequest } from './exchange.js';

/** Starts a client span and names it in the request's `traceparent`. The returned function ends it. */
export function traceRequest(source: string, request: WireRequest, parent: Context): (status: number) => void {
  const attributes = {
    'weft.source': source,
    'http.request.method': request.method,
    'server.address': splitUrl(request.url).origin,
  };
  const span = trace
    .getTracer('weft')
    .startSpan(`${request.method} ${source}`, { kind: SpanKind.CLIENT, attributes }, parent);
  const ids = span.spanContext();
  if (isSpanContextValid(ids)) {
    request.headers.traceparent = `00-${ids.traceId}-${ids.spanId}-${ids.traceFlags.toString(16).padStart(2, '0')}`;
  }
  return (status) => {
    if (status > 0) span.setAttribute('http.response.status_code', status);
    if (status === 0 || status >= 400) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end();
  };
}
