import { LARGE_JSON, parseJsonInTurns } from '../../core/json-in-turns.js';
import { type JsonBounds, parseJsonWithin } from '../../core/json-weight.js';
import type { UpstreamResponse } from './exchange.js';

/** An answer, and `parseJsonWithin` for its text or a part of it. */
export interface Parseable {
  response: UpstreamResponse;
  parse(text: string): unknown;
}

/** Parses a large JSON answer while other calls go on, so that `parse` has only to hand it over, or to throw. */
export async function parseAhead(response: UpstreamResponse, bounds: JsonBounds, what: string): Promise<Parseable> {
  const parse = (text: string): unknown => parseJsonWithin(text, bounds, what);
  const isJson = (): boolean => /[/+]json\b(?!-)/i.test(String(response.headers['content-type']));
  if (response.body.length < LARGE_JSON || response.cut || !isJson()) return { response, parse };
  let whole: string | undefined;
  function text(mostBytes?: number): string {
    if (mostBytes !== undefined) return response.text(mostBytes);
    whole ??= response.text();
    return whole;
  }
  const [outcome] = await Promise.allSettled([parseJsonInTurns(text, bounds, what)]);
  return {
    response: { ...response, text },
    parse(asked) {
      if (asked !== whole) return parse(asked);
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    },
  };
}
