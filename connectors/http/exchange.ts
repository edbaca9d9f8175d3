import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import type { Dispatcher } from 'undici';

export interface WireRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string | Buffer;
}

export interface UpstreamResponse {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  /** Decompressed. */
  body: Buffer;
  /** The body, decoded by its declared charset. */
  text(): string;
}

export interface ExchangeLimits {
  timeoutMs: number;
  maxBytes: number;
  signal?: AbortSignal;
}

/** An exchange that ended without a usable answer. */
export class ExchangeFailure extends Error {
  readonly kind: 'timeout' | 'cancelled' | 'too-large' | 'undecodable' | 'network';
  /** Whether any of the request may have reached the backend. */
  readonly sent: boolean;

  constructor(kind: ExchangeFailure['kind'], sent: boolean, detail = '') {
    super(detail);
    this.kind = kind;
    this.sent = sent;
  }
}

/** Splits by hand, since `URL` would resolve dot segments and re-encode what a connector has spelled with care. */
export function splitUrl(url: string): { origin: string; path: string } {
  const [, scheme, host, rest = ''] = /^([a-z]+:\/\/)(?:[^/?#]*@)?([^/?#]*)([^#]*)/i.exec(url) ?? [];
  return { origin: `${scheme}${host}`.toLowerCase(), path: rest.startsWith('/') ? rest : `/${rest}` };
}

/** One request and its whole answer. It uses undici's lowest level, which allocates no streams. */
export function exchange(
  dispatcher: Dispatcher,
  request: WireRequest,
  limits: ExchangeLimits,
): Promise<UpstreamResponse> {
  return new Promise((resolve, reject) => {
    const { signal, timeoutMs, maxBytes } = limits;
    if (signal?.aborted) throw new ExchangeFailure('cancelled', false);
    const chunks: Buffer[] = [];
    let size = 0;
    let status = 0;
    let headers: UpstreamResponse['headers'] = {};
    let controller: Dispatcher.DispatchController | undefined;
    let failure: ExchangeFailure | undefined;

    const cancel = (): void => fail('cancelled');
    const timer = Number.isFinite(timeoutMs) ? setTimeout(fail, timeoutMs, 'timeout') : undefined;
    signal?.addEventListener('abort', cancel);
    function release(): void {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    }
    function fail(kind: ExchangeFailure['kind'], detail?: string): void {
      if (failure) return;
      failure = new ExchangeFailure(kind, controller !== undefined, detail);
      release();
      reject(failure);
      controller?.abort(failure);
    }

    const { origin, path } = splitUrl(request.url);
    dispatcher.dispatch(
      { origin, path, method: request.method, headers: request.headers, body: request.body, blocking: false },
      {
        onRequestStart(started) {
          controller = started;
          if (failure) started.abort(failure);
        },
        onResponseStart(_, code, received) {
          status = code;
          headers = received;
        },
        onResponseData(_, chunk) {
          size += chunk.length;
          if (size > maxBytes) fail('too-large');
          else chunks.push(chunk);
        },
        onResponseEnd() {
          release();
          const body = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
          const answer = (decoded: Buffer): UpstreamResponse => ({
            status,
            headers,
            body: decoded,
            text: () => decode(decoded, headers),
          });
          const encoding = headers['content-encoding'];
          resolve(encoding && size > 0 ? decompress(body, String(encoding), maxBytes).then(answer) : answer(body));
        },
        onResponseError(_, error: NodeJS.ErrnoException) {
          fail('network', error.code === 'UND_ERR_SOCKET' ? 'the connection was closed' : error.message || error.code);
        },
      },
    );
  });
}

async function decompress(body: Buffer, encodings: string, maxOutputLength: number): Promise<Buffer> {
  let bytes = body;
  for (const encoding of encodings
    .toLowerCase()
    .split(/\s*,\s*/)
    .reverse()) {
    // Some servers send "deflate" without its zlib header.
    const deflate = (bytes[0] ?? 0) % 16 === 8 ? inflate : inflateRaw;
    const expand = { gzip: gunzip, 'x-gzip': gunzip, br: brotliDecompress, deflate }[encoding];
    if (!expand) continue;
    bytes = await promisify(expand as typeof gunzip)(bytes, { maxOutputLength }).catch(
      (error: NodeJS.ErrnoException) => {
        throw new ExchangeFailure(error.code === 'ERR_BUFFER_TOO_LARGE' ? 'too-large' : 'undecodable', true, encoding);
      },
    );
  }
  return bytes;
}

// Node 20 decodes windows-1252 as Latin-1, which has control codes where these characters stand.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decode(body: Buffer, headers: UpstreamResponse['headers']): string {
  const mark = body.length > 1 ? body.readUInt16BE(0) : 0;
  const declared = /charset="?([\w-]+)/i.exec(String(headers['content-type']))?.[1];
  const charset = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : declared;
  if (!charset || /^utf-?8$/i.test(charset) || mark === 0xefbb)
    return body.toString('utf8', mark === 0xefbb && body[2] === 0xbf ? 3 : 0);
  try {
    const decoder = new TextDecoder(charset);
    if (decoder.encoding !== 'windows-1252') return decoder.decode(body);
    return body.toString('latin1').replace(/[\x80-\x9f]/g, (code) => WINDOWS_1252.charAt(code.charCodeAt(0) - 0x80));
  } catch {
    return body.toString();
  }
}
