import { countMerged, LONGEST_MERGE } from './count-merged.js';
import { pieceEnd } from './piece-end.js';
import { LONGEST_TOKEN, loadVocabulary, NO_RANK, rankOf } from './vocabulary.js';

const SEAM_TOKENS = 4;
const scratch = new Uint8Array(1 << 18);
const encoder = new TextEncoder();

/**
 * The `o200k_base` count of any text, with special tokens such as `<|im_end|>` taken as plain text. It is exact, except
 * that an unbroken run of more than 256 KB is counted in parts, with a few tokens added for each seam.
 */
export function countTokens(text: string): number {
  return countTokensUpTo(text, Number.POSITIVE_INFINITY);
}

/** The same count, or infinity as soon as it is known to pass `limit`. */
export function countTokensUpTo(text: string, limit: number): number {
  if (text.length > limit * LONGEST_TOKEN) return Number.POSITIVE_INFINITY;
  loadVocabulary();
  const bytes = text.length * 3 <= scratch.length ? scratch : new Uint8Array(Buffer.byteLength(text));
  const length = encoder.encodeInto(text, bytes).written;
  let tokens = 0;
  for (let start = 0; start < length && tokens <= limit; ) {
    const end = pieceEnd(bytes, start, length);
    tokens += end - start === 1 || rankOf(bytes, start, end) !== NO_RANK ? 1 : countRun(bytes, start, end);
    start = end;
  }
  return tokens > limit ? Number.POSITIVE_INFINITY : tokens;
}

function countRun(bytes: Uint8Array, start: number, end: number): number {
  let tokens = -SEAM_TOKENS;
  for (let at = start; at < end; at += LONGEST_MERGE) {
    tokens += SEAM_TOKENS + countMerged(bytes, at, Math.min(at + LONGEST_MERGE, end));
  }
  return tokens;
}
