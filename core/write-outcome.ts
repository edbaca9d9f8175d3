import { valueAt } from './json.js';
import type { GraphQLResult, ResultError } from './result.js';

/** What is known of a write whose field has an error. It stands in that error's `extensions.write`. */
export type WriteOutcome = 'did not happen' | 'happened' | 'may have happened';

export const WRITE_SENTENCES: Record<WriteOutcome, string> = {
  'did not happen': 'The write did not happen.',
  happened: 'The write itself was accepted.',
  'may have happened': 'The write may have happened: check before you repeat it.',
};

/** For a backend's own error, whose message stays as it is. */
export function markWrite(error: ResultError, write: WriteOutcome): ResultError {
  return { ...error, extensions: { ...error.extensions, write } };
}

/** For an error in weft's words. */
export function explainWrite(error: ResultError, write: WriteOutcome): ResultError {
  const stop = /[.!?]$/.test(error.message) ? '' : '.';
  return { ...markWrite(error, write), message: `${error.message}${stop} ${WRITE_SENTENCES[write]}` };
}

/** How the write under a response key went. */
export function outcomeOf(key: string, { data, errors = [] }: GraphQLResult): WriteOutcome {
  const own = errors.filter(({ path }) => !path?.length || path[0] === key);
  const told = own.find(({ extensions }) => extensions?.write)?.extensions?.write;
  if (told) return told as WriteOutcome;
  const value = valueAt(data, [key]);
  if (value === undefined) return data && errors.length === 0 ? 'did not happen' : 'may have happened';
  return value !== null || own.length === 0 ? 'happened' : 'may have happened';
}
