import { unescape as decodeLeniently } from 'node:querystring';
import type { SourceConfig } from '../../config/source-schema.js';
import { type Caller, claimOf, headerOf } from '../../core/call-context.js';
import { stringifyJson } from '../../core/json.js';

/** What a source's config adds to each request, apart from tokens. */
export interface Credentials {
  /** Adds the caller's forwarded headers and claims, then the configured headers, which nothing can replace. */
  addHeaders(headers: Record<string, string>, caller: Caller): void;
  addQuery(url: string): string;
  /** Every value above that an error must not repeat. */
  secrets(caller: Caller): string[];
}

/** `address` is the source's own URL, which can hold credentials too. */
export function createCredentials(config: SourceConfig, address = ''): Credentials {
  const endpoint = URL.parse(address);
  const basic =
    config.basic ??
    (endpoint?.username
      ? { username: decodeLeniently(endpoint.username), password: decodeLeniently(endpoint.password) }
      : undefined);
  const fixed = Object.entries({
    ...(basic && { authorization: `Basic ${Buffer.from(`${basic.username}:${basic.password}`).toString('base64')}` }),
    ...config.headers,
  });
  const claims = Object.entries(config.claims);
  const query = Object.entries(config.query).map((pair) => pair.map(encodeURIComponent).join('='));
  const loginSecrets = secretsIn(config.login?.form ?? config.login?.body);

  return {
    addHeaders(headers, caller) {
      for (const name of config.forward) setHeader(headers, name, headerOf(caller, name));
      for (const [name, claim] of claims) {
        // The backend trusts this header, so a caller without the claim must not be able to supply it.
        delete headers[name];
        setHeader(headers, name, claimAsHeader(claimOf(caller, claim)));
      }
      for (const [name, value] of fixed) setHeader(headers, name, value);
    },
    addQuery(url) {
      if (query.length === 0) return url;
      const [, base, search = ''] = /^([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
      const isFree = (pair: string): boolean =>
        pair !== '' && !Object.hasOwn(config.query, decodeLeniently(nameOf(pair)));
      return `${base}?${[...search.split('&').filter(isFree), ...query].join('&')}`;
    },
    secrets: (caller) => [
      ...fixed.map(([, value]) => value),
      ...Object.values(config.query),
      ...(endpoint?.searchParams.values() ?? []),
      ...keysInPath(endpoint),
      ...config.forward.map((name) => headerOf(caller, name) ?? ''),
      basic?.password ?? '',
      config.oauth?.clientSecret ?? '',
      config.oauth?.password ?? '',
      config.oauth?.refreshToken ?? '',
      ...loginSecrets,
    ],
  };
}

/** Some APIs take their key as a part of the base path. */
export function keysInPath(url: URL | null): string[] {
  return url?.pathname.split('/').filter((segment) => segment.length >= 16 && /\d/.test(segment)) ?? [];
}

/** A user's name is left out: blanking a word such as "admin" would garble errors. */
function secretsIn(value: unknown, key = ''): string[] {
  if (typeof value === 'object' && value !== null)
    return Object.entries(value).flatMap(([name, inner]) => secretsIn(inner, name));
  return value === undefined || /^(user_?)?(name|id)$|^(user|login|email|type|realm|domain)$/i.test(key)
    ? []
    : [String(value)];
}

function nameOf(pair: string): string {
  return pair.split('=', 1)[0]?.trim() ?? '';
}

/** A cookie joins those that are there, and replaces any of its name. */
export function setHeader(headers: Record<string, string>, name: string, value: string | undefined): void {
  if (value === undefined) return;
  if (name !== 'cookie' || !headers.cookie) {
    headers[name] = value;
    return;
  }
  const replaced = value.split(';').map(nameOf);
  const kept = headers.cookie.split(/;\s*/).filter((pair) => !replaced.includes(nameOf(pair)));
  headers.cookie = [...kept, value].join('; ');
}

/** A list is joined by commas. What a header cannot carry is percent-encoded as UTF-8, as is the percent sign. */
function claimAsHeader(claim: unknown): string | undefined {
  if (claim === undefined || claim === null) return undefined;
  const spell = (value: unknown): string => (typeof value === 'string' ? value : stringifyJson(value));
  const text = Array.isArray(claim) ? claim.map(spell).join(',') : spell(claim);
  return Buffer.from(text)
    .toString()
    .replace(/[^\x20-\x24\x26-\x7e]+/g, encodeURIComponent);
}
