import { randomBytes } from 'node:crypto';

/** A text that nobody can guess, and that is safe in a URL. */
export function randomToken(bytes = 16): string {
  return randomBytes(bytes).toString('base64url');
}
