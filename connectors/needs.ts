import { splitHeader } from '../config/credential-schema.js';
import type { SourceConfig } from '../config/source-schema.js';

/** A credential that a backend says it takes. */
export type Credential =
  | { kind: 'header' | 'query' | 'cookie'; name: string }
  | { kind: 'scheme'; name: string }
  | { kind: 'oauth'; grant: 'client_credentials' | 'password'; tokenUrl: string; scopes: string[] }
  | { kind: 'certificate' };

/** The ways to be let in. Any one will do, with all of its credentials. */
export type Need = Credential[][];

/** An operation that seems to give a token for a user's name and password. */
export interface LoginCall {
  path: string;
  /** The properties of its JSON body. */
  username: string;
  password: string;
  /** The token's path in its answer. */
  token: string;
}

/** What a source's own description says of its credentials. */
export interface Access {
  /** By root field. One that is open to all has no entry. */
  needs: ReadonlyMap<string, Need>;
  /** All that it describes, whether or not an operation asks for it. */
  described: Credential[];
  login?: LoginCall;
}

type Sender = SourceConfig & { url?: string };

export function isSent(credential: Credential, config: Sender): boolean {
  const url = URL.parse(config.url ?? '');
  const login = config.login && splitHeader(config.login.header);
  const personal = config.personal?.header ? splitHeader(config.personal.header) : undefined;
  const lines = [login ?? [], personal ?? []].flat();
  const headers = [
    ...Object.keys(config.headers),
    ...config.forward,
    ...Object.keys(config.claims),
    ...lines.map(({ name }) => name),
  ];
  if (config.basic || config.oauth || url?.username) headers.push('authorization');
  switch (credential.kind) {
    case 'header':
      return headers.includes(credential.name.toLowerCase());
    case 'query':
      return (
        config.personal?.query === credential.name ||
        Object.hasOwn(config.query, credential.name) ||
        url?.searchParams.has(credential.name) === true
      );
    case 'cookie': {
      const cookies = [config.headers.cookie ?? '', ...lines.map(({ name, value }) => (name === 'cookie' ? value : ''))]
        .join(';')
        .split(';');
      return config.forward.includes('cookie') || cookies.some((pair) => pair.trim().startsWith(`${credential.name}=`));
    }
    case 'certificate':
      return config.cert !== undefined;
    default:
      return headers.includes('authorization');
  }
}

export interface Lack {
  /** How many of the fields cannot be called. */
  fields: number;
  /** What is missing of each way to be let in. The way that opens the most fields comes first. */
  ways: Need;
}

/** What the config lacks for these needs, if anything. */
export function findLack(needs: Iterable<Need>, config: Sender): Lack | undefined {
  const unmet = [...needs]
    .map((need) => need.map((way) => way.filter((credential) => !isSent(credential, config))))
    .filter((need) => need.every((way) => way.length > 0));
  const tally = new Map<string, { way: Credential[]; opens: number }>();
  for (const way of unmet.flat()) {
    const text = describeWay(way);
    tally.set(text, { way, opens: (tally.get(text)?.opens ?? 0) + 1 });
  }
  const ranked = [...tally.values()].sort((a, b) => b.opens - a.opens);
  return unmet.length > 0 ? { fields: unmet.length, ways: ranked.map(({ way }) => way) } : undefined;
}

const MOST_WAYS_NAMED = 3;
const LONGEST_NAME = 60;

/** Names the credentials, and the key that sends each. */
export function describeWays(ways: Need): string {
  return [...new Set(ways.map(describeWay))].slice(0, MOST_WAYS_NAMED).join(', or ');
}

function describeWay(way: Credential[]): string {
  return [...new Set(way.map(describeCredential))].join(' and ');
}

function describeCredential(credential: Credential): string {
  if (credential.kind === 'certificate') return 'a client certificate (cert and key)';
  if (credential.kind === 'oauth') return `an OAuth token (oauth, with grant: ${credential.grant})`;
  const name = credential.name.slice(0, LONGEST_NAME).replace(/[^\x21-\x7e]/g, '?');
  if (credential.kind === 'header') return `the header ${name} (headers)`;
  if (credential.kind === 'query') return `the query parameter ${name} (query)`;
  if (credential.kind === 'cookie') return `the cookie ${name} (headers.cookie)`;
  if (name === 'Basic') return 'a user and password (basic)';
  return `a ${name} token (headers.authorization, oauth or login)`;
}

/** A sentence for a 401 or 403 (it starts with a space), or nothing when the description does not explain one. */
export function explainRefusal(access: Access | undefined, config: Sender): string {
  if (!access) return '';
  const isAnySent = access.described.some((credential) => isSent(credential, config));
  const unasked = isAnySent ? [] : access.described.map((credential) => [credential]);
  const ways = findLack(access.needs.values(), config)?.ways ?? unasked;
  return ways.length > 0
    ? ` Its document asks for ${describeWays(ways)}, which the source's config does not send.`
    : '';
}
