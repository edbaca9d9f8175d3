import type { OAuthConfig } from '../../config/credential-schema.js';

/** weft at one authorization server. `clientSecret` is here only when that server issued it: the config's stays there. */
export interface Registration extends Pick<OAuthConfig, 'clientSecret' | 'clientAuth' | 'revokeUrl' | 'resource'> {
  tokenUrl: string;
  clientId: string;
}

/** One person's account at one source. It is stored, so a change to it needs a new version of the shelf. */
export interface Connection {
  /** New each time that the person connects, so that nothing read with one account is served for another. */
  id: string;
  /** What it is for, as `AccountOptions.identity` says it. */
  source: string;
  /** When it was made, as an ISO date. */
  since: string;
  /** The key, or the access token. */
  credential: string;
  /** On the clock of `Date.now()`. Absent: when the backend refuses it. */
  renewAt?: number;
  refreshToken?: string;
  /** Absent for a key. */
  registration?: Registration;
}
