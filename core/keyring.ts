import { createHmac, hkdfSync } from 'node:crypto';
import { parseJson, stringifyJson } from './json.js';
import { seal, unseal } from './seal.js';

const TAG_CHARACTERS = 22;

/** Keys for one use. The first secret seals and signs. The others still open and verify, so that it can be rotated. */
export interface Keyring {
  /** `place` is where the value will be kept. It does not open anywhere else. */
  seal(place: string, value: unknown): string;
  open<Value>(place: string, sealed: string | undefined): Value | undefined;
  /** Whether a sealed text needs only the first secret. */
  isCurrent(sealed: string): boolean;
  /** A mark of these texts that nobody can make without the secret. */
  sign(...texts: string[]): string;
  verify(signature: string, ...texts: string[]): boolean;
}

export function createKeyring(secrets: readonly [string, ...string[]], use: string): Keyring {
  const keysFor = (job: string): Buffer[] =>
    secrets.map((secret) => Buffer.from(hkdfSync('sha256', secret, 'weft', `${use} ${job}`, 32)));
  const sealing = keysFor('seal');
  const signing = keysFor('sign');
  const signWith = (key: Buffer, texts: string[]): string =>
    createHmac('sha256', key).update(JSON.stringify(texts)).digest('base64url').slice(0, TAG_CHARACTERS);
  const sign: Keyring['sign'] = (...texts) => signWith(signing[0] as Buffer, texts);

  return {
    seal: (place, value) => seal(stringifyJson([place, value]), sealing[0] as Buffer),
    open<Value>(place: string, sealed = '') {
      for (const key of sealing) {
        const text = unseal(sealed, key);
        if (text === undefined) continue;
        const [sealedFor, value] = parseJson(text) as [string, Value];
        return sealedFor === place ? value : undefined;
      }
      return undefined;
    },
    isCurrent: (sealed) => unseal(sealed, sealing[0] as Buffer) !== undefined,
    sign,
    // Both sides are signed once more, so that the comparison's timing says nothing.
    verify: (signature, ...texts) => signing.some((key) => sign(signWith(key, texts)) === sign(signature)),
  };
}
