import type { Dispatcher } from 'undici';
import { LARGE_JSON } from '../../core/json-in-turns.js';
import { LimitError } from '../../core/limit-error.js';
import type { MemoryAccount } from '../../core/memory.js';
import { type Attempt, CallFailure, type Progress } from '../guard/attempt.js';
import { decodeBody } from './decode-body.js';
import { decompress } from './decompress.js';
import { joinInTurns } from './join-chunks.js';
import { isStreamType, type StreamBounds, startsWithRecord } from './streams.js';

export interface WireRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string | Buffer;
}

export interface UpstreamResponse {
  /** Where it came from, after any redirects. It may hold credentials. */
  url: string;
  status: number;
  headers: Record<string, string | string[] | undefined>;
  /** Decompressed. */
  body: Buffer;
  /** Why the body is only the start of a stream, if it is. */
  cut?: string;
  /** The body, or its first bytes, decoded by its declared charset. */
  text(mostBytes?: number): string;
}

export interface ExchangeLimits {
  maxBytes: number;
  /** Is charged the body as it arrives. */
  memory: MemoryAccount;
  /** With these, a stream of records that passes them or breaks off is cut, and is no failure. */
  stream?: StreamBounds;
  /** Is shown a successful answer's bytes as they come. */
  onChunk?(chunk: Buffer): void;
}

/** Splits by hand, since `URL` would resolve dot segments and re-encode what a connector has spelled with care. */
export function splitUrl(url: string): { origin: string; path: string } {
  const [, scheme, host, rest = ''] = /^([a-z]+:\/\/)(?:[^/?#]*@)?([^/?#]*)([^#]*)/i.exec(url) ?? [];
  return { origin: `${scheme}${host}`.toLowerCase(), path: rest.startsWith('/') ? rest : `/${rest}` };
}

/** One request and its whole answer. It uses undici's lowest level, which allocates no streams. */
export function startExchange(
  dispatcher: Dispatcher,
  request: WireRequest,
  { maxBytes, memory, stream, onChunk }: ExchangeLimits,
): Attempt<UpstreamResponse> {
  const chunks: Buffer[] = [];
  let received = 0;
  let status: number | undefined;
  let headers: UpstreamResponse['headers'] = {};
  let controller: Dispatcher.DispatchController | undefined;
  let stoppedBy: Error | undefined;
  let cut: string | undefined;
  let cutTimer: NodeJS.Timeout | undefined;
  const startedAt = performance.now();
  const progress = (): Progress => ({ sent: controller !== undefined, status });

  function stop(reason: Error): void {
    clearTimeout(cutTimer);
    stoppedBy ??= reason;
    controller?.abort(reason);
  }

  function admit(size: number, added: number): void {
    if (stoppedBy && !cut) throw stoppedBy;
    if (size > maxBytes) throw new CallFailure('too-large', progress());
    try {
      memory.hold(added);
    } catch (error) {
      throw error instanceof LimitError ? new CallFailure('limit', progress(), error.message) : error;
    }
  }

  function responseOf(body: Buffer): UpstreamResponse {
    const text = (mostBytes?: number): string =>
      decodeBody(mostBytes === undefined ? body : body.subarray(0, mostBytes), String(headers['content-type']));
    return { url: request.url, status: status ?? 0, headers, body, cut, text };
  }

  function finish(): UpstreamResponse | Promise<UpstreamResponse> {
    clearTimeout(cutTimer);
    if (received >= LARGE_JSON) return joinInTurns(chunks).then(decoded);
    const body = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
    chunks.length = 0;
    return decoded(body);
  }

  function decoded(body: Buffer): UpstreamResponse | Promise<UpstreamResponse> {
    const encoding = headers['content-encoding'];
    if (!encoding || received === 0) return responseOf(body);
    return decompress(body, String(encoding), admit, { isCut: cut !== undefined }).then(
      responseOf,
      (error: unknown) => {
        throw error instanceof CallFailure ? error : new CallFailure('undecodable', progress(), String(encoding));
      },
    );
  }

  const isSuccess = (): boolean => status !== undefined && status >= 200 && status < 300;

  function isStream(): boolean {
    if (isStreamType(String(headers['content-type']))) return true;
    return !headers['content-length'] && !headers['content-encoding'] && startsWithRecord(chunks, received);
  }

  const reply = new Promise<UpstreamResponse>((resolve, reject) => {
    /** Ends with what has arrived, if the answer is a stream. */
    function cutStream(reason: string): boolean {
      if (!stream || stoppedBy || !isSuccess() || !isStream()) return false;
      cut = reason;
      resolve(finish());
      stop(new Error('The stream was cut.'));
      return true;
    }

    function take(chunk: Buffer): void {
      admit(received + chunk.length, chunk.length);
      received += chunk.length;
      chunks.push(chunk);
    }

    function receive(chunk: Buffer): void {
      const room = stream ? stream.bytes - received : chunk.length;
      if (room < 0 || room >= chunk.length) {
        take(chunk);
        return;
      }
      take(chunk.subarray(0, room));
      if (!cutStream(`it was closed after ${received} bytes`)) take(chunk.subarray(room));
    }

    const { origin, path } = splitUrl(request.url);
    dispatcher.dispatch(
      { origin, path, method: request.method, headers: request.headers, body: request.body, blocking: false },
      {
        onRequestStart(started) {
          controller = started;
          if (stoppedBy) started.abort(stoppedBy);
        },
        onResponseStart(_, code, responseHeaders) {
          status = code;
          headers = responseHeaders;
          if (!stream || !isSuccess() || !Number.isFinite(stream.ms)) return;
          const left = startedAt + stream.ms - performance.now();
          cutTimer = setTimeout(cutStream, Math.max(0, left), `it was closed after ${stream.ms}ms`);
        },
        onResponseData(_, chunk) {
          if (cut) return;
          try {
            receive(chunk);
            if (isSuccess()) onChunk?.(chunk);
          } catch (failure) {
            reject(failure);
            stop(failure as Error);
          }
        },
        onResponseEnd: () => resolve(finish()),
        onResponseError(_, error: NodeJS.ErrnoException) {
          clearTimeout(cutTimer);
          if (cut || (received > 0 && cutStream('the connection broke'))) return;
          const reason = error.code === 'UND_ERR_SOCKET' ? 'the connection was closed' : error.message || error.code;
          reject(new CallFailure('network', progress(), reason));
        },
      },
    );
  });
  return { reply, progress, abort: () => stop(new Error('The request was given up.')) };
}
