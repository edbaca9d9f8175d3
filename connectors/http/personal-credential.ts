import { type PersonalConfig, splitHeader } from '../../config/credential-schema.js';
import type { Caller } from '../../core/call-context.js';
import { setHeader } from './credentials.js';

export const ACCOUNT_REQUIRED = 'ACCOUNT_REQUIRED';

/** Each caller's own token or key for one source. */
export interface PersonalCredential {
  /** Rejects with `ACCOUNT_REQUIRED` when the caller has none. Only `SCHEMA_READER` may go on without. */
  get(caller: Caller): Promise<string | undefined>;
  /** What `get` has given for this caller so far. */
  givenTo(caller: Caller): string[];
  /** Has the next `get` renew a token that the backend refused. Absent for a key. */
  discard?(caller: Caller, token: string): void;
}

/** Puts a credential where the source takes it, in the place of any that the config has there. Gives the URL. */
export function placeCredential(
  { url, headers }: { url: string; headers: Record<string, string> },
  credential: string,
  { header = 'authorization: Bearer {key}', query }: PersonalConfig = {},
): string {
  if (query === undefined) {
    const { name, value } = splitHeader(header);
    setHeader(headers, name, value.split('{key}').join(credential));
    return url;
  }
  const [, base, search = ''] = /^([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
  const others = search.split('&').filter((pair) => pair !== '' && !new URLSearchParams(pair).has(query));
  return `${base}?${[...others, `${encodeURIComponent(query)}=${encodeURIComponent(credential)}`].join('&')}`;
}
