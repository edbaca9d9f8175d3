import type { IncomingMessage } from 'node:http';
import type { Config } from '../../config/schema.js';
import { ANONYMOUS, claimOf, LOCAL_PERSON } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import { isDirectlyLocal, isLoopback } from '../request/check-origin.js';

/** The person that a claim of a verified token names, if it does. */
export function personIn(claims: JsonObject, claim: string): string | undefined {
  const value = claimOf({ ...ANONYMOUS, claims }, claim);
  // Anybody may put another's address into their profile.
  if (claim === 'email' && claims.email_verified === false) return undefined;
  return (typeof value === 'string' && value !== '') || typeof value === 'number' ? `user:${value}` : undefined;
}

/** Without `auth`, only a server that nobody else can reach knows who is calling: its own machine's user. */
export function uncheckedPerson({ server }: Config, { headers, socket }: IncomingMessage): string | undefined {
  const isOwnMachine = isLoopback(server.host) && isLoopback(socket.remoteAddress?.replace(/^::ffff:/, '') ?? '');
  const isPublished = server.publicUrl !== undefined && !isLoopback(new URL(server.publicUrl).hostname);
  return isOwnMachine && !isPublished && isDirectlyLocal(headers) ? LOCAL_PERSON : undefined;
}
