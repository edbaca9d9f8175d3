import { isJsonObject } from './json.js';

const SECRET_NAME = /key|token|secret|passw|auth|credential|(?<![a-z])(pat|pwd?|pass)(?![a-z])/i;
const CREDENTIAL_NAME =
  /token|secret|passw|authoriz|credential|(^x|api|access|private|auth|license)[-_]?key|(?<![a-z])(auth|pat|pwd?|pass)(?![a-z])/i;
const FLAG = /^(--?[\w-]+)(?:=(.*))?$/s;

export interface Secret {
  /** The key, flag or parameter that it stands under. */
  name: string;
  value: string;
}

/** What looks like a credential in settings: under a key, after a command's flag, or inside a URL. */
export function findSecrets(settings: unknown, name = ''): Secret[] {
  if (isJsonObject(settings)) return Object.entries(settings).flatMap(([key, value]) => findSecrets(value, key));
  if (Array.isArray(settings)) return settings.flatMap((word, index) => inWord(word, settings[index - 1], name));
  if (typeof settings !== 'string' || settings === '') return [];
  return SECRET_NAME.test(name) ? [{ name, value: settings }] : inUrl(settings, name);
}

function inWord(word: unknown, before: unknown, name: string): Secret[] {
  const [, flag, value] = FLAG.exec(String(word)) ?? [];
  if (flag) return findSecrets(value, flag);
  const [, earlierFlag, itsValue] = FLAG.exec(String(before)) ?? [];
  return findSecrets(word, earlierFlag && itsValue === undefined ? earlierFlag : name);
}

function inUrl(text: string, name: string): Secret[] {
  const [, password] = /^[\w+.:-]+:\/\/[^/:@]*:([^/]+)@/.exec(text) ?? [];
  const parameters = [...(URL.parse(text)?.searchParams ?? [])].filter(([key]) => SECRET_NAME.test(key));
  return [
    ...(password ? [{ name, value: password }] : []),
    ...parameters.map(([key, value]) => ({ name: key, value })),
  ];
}

/** The secrets that are surely ones. Blanking a `projectKey` or an `author` would hide what a write is about. */
export function findCredentials(settings: unknown): string[] {
  return findSecrets(settings)
    .filter(({ name, value }) => isCredential(name, value))
    .map(({ value }) => value);
}

function isCredential(name: string, value: unknown): boolean {
  if (CREDENTIAL_NAME.test(name)) return true;
  return SECRET_NAME.test(name) && typeof value === 'string' && /^\S{16,}$/.test(value) && !/author(?!iz)/i.test(name);
}

/** A copy of a JSON value without what stands under a credential's name. */
export function blankCredentials(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(blankCredentials);
  if (!isJsonObject(value)) return value;
  const blanked = Object.entries(value).map(([key, item]) => [
    key,
    isCredential(key, item) ? '[redacted]' : blankCredentials(item),
  ]);
  return Object.fromEntries(blanked);
}
