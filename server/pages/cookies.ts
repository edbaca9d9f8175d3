import type { Visit } from './visit.js';

/** Under HTTPS, the prefix keeps a sibling subdomain from setting it. */
function fullName(name: string, { base }: Visit): string {
  return `${base.startsWith('https:') ? '__Host-' : ''}weft-${name}`;
}

/** Encrypted, with its expiry inside. `Lax` lets it come along on the way back from another server's sign-in. */
export function setCookie(visit: Visit, name: string, value: unknown, lifetimeMs: number): void {
  const sealed = visit.people.keyring.seal(placeOf(name, visit), { value, expiresAt: Date.now() + lifetimeMs });
  const secure = visit.base.startsWith('https:') ? '; Secure' : '';
  const attributes = `Path=/; Max-Age=${lifetimeMs / 1000}; HttpOnly; SameSite=Lax${secure}`;
  visit.response.appendHeader('set-cookie', `${fullName(name, visit)}=${sealed}; ${attributes}`);
}

export function clearCookie(visit: Visit, name: string): void {
  setCookie(visit, name, null, 0);
}

export function readCookie<Value>(visit: Visit, name: string): Value | undefined {
  const start = `${fullName(name, visit)}=`;
  const pair = visit.request.headers.cookie?.split(/;\s*/).find((each) => each.startsWith(start));
  const kept = visit.people.keyring.open<{ value: Value; expiresAt: number }>(
    placeOf(name, visit),
    pair?.slice(start.length),
  );
  return kept && kept.expiresAt > Date.now() ? kept.value : undefined;
}

/** With another issuer, or another claim, the same name is another person. */
function placeOf(name: string, { config: { auth } }: Visit): string {
  return JSON.stringify(['cookie v1', name, auth?.issuer, auth?.login?.claim]);
}
