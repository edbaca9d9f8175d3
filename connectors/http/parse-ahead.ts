import { LARGE_JSON, parseJsonInTurns, type Slicing } from '../../core/json-in-turns.js';
import { type JsonBounds, parseJsonWithin } from '../../core/json-weight.js';
import type { UpstreamResponse } from './exchange.js';

const PLAIN_JSON_TYPE = /^[^;]*[/+]json\s*(;\s*charset="?utf-?8"?\s*)?$/i;

/** An answer, and `parseJsonWithin` for its text and for a part of it. */
export interface Parseable {
  response: UpstreamResponse;
  /** What a large answer holds, when that is known already. */
  parsed?: unknown;
  parseWhole(): unknown;
  parse(text: string): unknown;
}

export function parseLater(response: UpstreamResponse, bounds: JsonBounds, what: string): Parseable {
  const parse = (text: string): unknown => parseJsonWithin(text, bounds, what);
  return { response, parse, parseWhole: () => parse(response.text()) };
}

/** Parses a large JSON answer while other calls go on, so that `parseWhole` has only to hand it over, or to throw. */
export async function parseAhead(
  response: UpstreamResponse,
  bounds: JsonBounds,
  what: string,
  trimFor?: Slicing['trimFor'],
): Promise<Parseable> {
  const parseable = parseLater(response, bounds, what);
  if (!isLargeJson(response)) return parseable;
  const [outcome] = await Promise.allSettled([parseJsonInTurns(withoutMark(response.body), bounds, what, { trimFor })]);
  function parseWhole(): unknown {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }
  return { ...parseable, parseWhole, ...(outcome.status === 'fulfilled' && { parsed: outcome.value }) };
}

function withoutMark(body: Buffer): Buffer {
  return body.toString('utf8', 0, 3) === '\uFEFF' ? body.subarray(3) : body;
}

function isLargeJson({ body, cut, headers }: UpstreamResponse): boolean {
  if (body.length < LARGE_JSON || cut) return false;
  return PLAIN_JSON_TYPE.test(String(headers['content-type'])) && /^\s*[[{]/.test(body.toString('utf8', 0, 100));
}
