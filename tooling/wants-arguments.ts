// A schema cannot say "give an id or a name", and in gRPC every field is optional. So a read that is sent no optional
// argument may be refused by a backend that works.
import type { ResultError } from '../core/result.js';
import { splitWords } from '../core/split-words.js';

const ASKS_FOR_ANY = /\b(arguments?|param(eter)?s?|at least one|either|specify)\b/i;
const ASKS = /\b(required?|requires|missing|must|needs?|needed|provided?|empty|invalid|undefined|without)\b/i;

export interface RefusedRead {
  /** The names of the arguments and input fields that were left out. */
  omitted: string[];
  status: number | undefined;
  body: string;
}

/** Whether an error may be only for want of the optional arguments. */
export function wantsArguments({ message, extensions }: ResultError, { omitted, status, body }: RefusedRead): boolean {
  if (omitted.length === 0 || status === undefined || status > 500) return false;
  // In gRPC this is about the record. In HTTP it may be about the path.
  if (extensions?.code === 'NOT_FOUND' && body === '') return true;
  // A proxy, or a port that expects TLS, refuses with a page or plain text.
  const isFromApi = /^\s*([[{]|$)/.test(body);
  if ((status === 400 || status === 422) && isFromApi) return true;
  // Only gRPC, which has no body, calls a missing field an unknown error.
  if (body.trimStart().startsWith('<') || (status === 500 && body !== '')) return false;
  const spaced = (text: string): string => ` ${splitWords(text).join(' ')} `;
  const words = spaced(message);
  const namesOne = omitted.some((name) => words.includes(spaced(name)));
  return (namesOne && ASKS.test(message)) || (status < 500 && status !== 404 && ASKS_FOR_ANY.test(message));
}
