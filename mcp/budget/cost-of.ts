import { isJsonObject, stringifyJson } from '../../core/json.js';
import { countTokensUpTo } from '../../core/tokens/count-tokens.js';
import { LONGEST_TOKEN } from '../../core/tokens/vocabulary.js';

/** Real text has about 4. Anything sparser than this is only cut sooner than it need be. */
export const MOST_CHARACTERS_PER_TOKEN = 16;

/** The tokens of a value as JSON, or infinity above `limit`. The work depends on the limit, not on the value's size. */
export function costOf(value: unknown, limit: number): number {
  if (charactersLeft(value, limit * MOST_CHARACTERS_PER_TOKEN) < 0) return Number.POSITIVE_INFINITY;
  return countTokensUpTo(stringifyJson(value) ?? 'null', limit);
}

/** Whether a value has more tokens than this, whatever its text is. It is not written out to find that. */
export function isFarOver(value: unknown, tokens: number): boolean {
  return charactersLeft(value, tokens * LONGEST_TOKEN) < 0;
}

function charactersLeft(value: unknown, allowed: number): number {
  if (typeof value === 'string') return allowed - value.length;
  let left = allowed - 1;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && left >= 0; index++) left = charactersLeft(value[index], left);
  } else if (isJsonObject(value)) {
    for (const key in value) {
      left = charactersLeft(value[key], left - key.length);
      if (left < 0) break;
    }
  }
  return left;
}
