import type { PageRequest } from './page-request.js';

/** Under HTTPS, the prefix keeps a sibling subdomain from setting it. */
function fullName(name: string, { base }: PageRequest): string {
  return `${base.startsWith('https:') ? '__Host-' : ''}weft-${name}`;
}

/** Encrypted, with its expiry inside. `Lax` lets it come along on the way back from another server's sign-in. */
export function setCookie(asked: PageRequest, name: string, value: unknown, lifetimeMs: number): void {
  const sealed = asked.people.keyring.seal(placeOf(name, asked), { value, expiresAt: Date.now() + lifetimeMs });
  const secure = asked.base.startsWith('https:') ? '; Secure' : '';
  const attributes = `Path=/; Max-Age=${lifetimeMs / 1000}; HttpOnly; SameSite=Lax${secure}`;
  asked.response.appendHeader('set-cookie', `${fullName(name, asked)}=${sealed}; ${attributes}`);
}

export function clearCookie(asked: PageRequest, name: string): void {
  setCookie(asked, name, null, 0);
}

export function readCookie<Value>(asked: PageRequest, name: string): Value | undefined {
  const start = `${fullName(name, asked)}=`;
  const pair = asked.request.headers.cookie?.split(/;\s*/).find((each) => each.startsWith(start));
  const kept = asked.people.keyring.open<{ value: Value; expiresAt: number }>(
    placeOf(name, asked),
    pair?.slice(start.length),
  );
  return kept && kept.expiresAt > Date.now() ? kept.value : undefined;
}

/** With another issuer, or another claim, the same name is another person. */
function placeOf(name: string, { config: { auth } }: PageRequest): string {
  return JSON.stringify(['cookie v1', name, auth?.issuer, auth?.login?.claim]);
}
