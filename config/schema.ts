import { z } from 'zod';
import { DEEPEST_JSON } from '../core/call-context.js';
import type { SourceConfig } from './source-schema.js';
import { toolsSchema } from './tools-schema.js';
import { duration, flag, httpUrl, integer, listOf, section, size, strings, text } from './values.js';

const link = section({
  field: z.string().describe('The root query field that resolves it.'),
  args: z
    .record(z.string(), z.string())
    .default({})
    .describe(
      "That field's arguments, each from a field of the parent or from a template such as `id:{a}`. On either side, `a.b` reaches into an object or into JSON.",
    ),
  fixed: z.record(z.string(), z.unknown()).default({}).describe('Arguments that are the same for every parent.'),
  escape: z
    .enum(['backslash', 'double'])
    .optional()
    .describe('How a quote is written in a value that a template puts in quotes. Default: such a value is an error.'),
  match: z
    .string()
    .optional()
    .describe(
      'Makes one call for all parents, and pairs the results by this field of theirs (`items.id` when the list is inside an object).',
    ),
  many: flag.default(false).describe('With `match`: each parent gets all the results that match, as a list.'),
  chunk: integer(1).default(100).describe('With `match`: the most keys in one call.'),
  description: z.string().optional().describe("Default: the root field's."),
});

const redisUrl = z.string().regex(/^(rediss?:\/\/.+)?$/, 'must be empty or start with redis:// or rediss://');

const redis = section({
  url: redisUrl.optional().describe('A standalone server.'),
  cluster: strings.optional().describe('Nodes of a Redis Cluster, as `host:port`.'),
  sentinels: strings.optional().describe('Sentinels, as `host:port`.'),
  name: z.string().default('mymaster').describe('The master that the sentinels watch.'),
  username: text.optional().describe('The ACL user.'),
  password: text.optional().describe('The password.'),
  sentinelPassword: text.optional().describe("The sentinels' own password."),
  tls: flag.default(false).describe('Connects with TLS, as `rediss://` does.'),
  ca: z.string().optional().describe('A PEM file with the authority that signed the certificate.'),
}).refine(
  ({ url, cluster, sentinels }) => [url, cluster, sentinels].filter((value) => value !== undefined).length === 1,
  'needs exactly one of url, cluster, sentinels',
);

const cache = section({
  ttl: duration.prefault(0).describe('How long a read is kept. 0: nothing is cached.'),
  redis: z
    .union([redisUrl, redis], { error: 'must be a redis:// URL or a map of options' })
    .default('')
    .describe('A Redis URL, or a map of options. Empty: in memory.'),
  namespace: z
    .string()
    .regex(/^[\w:.-]+$/, 'must be letters, digits and _:.-')
    .default('weft')
    .describe('The start of every Redis key.'),
  timeout: duration.prefault('200ms').describe('How long a call waits for Redis before it goes on without it.'),
  maxSize: size.prefault('64mb').describe('The bound of the memory store.'),
  cursorTtl: duration.prefault('10m').describe('How long `more` can fetch the rest of a result.'),
  dir: z
    .string()
    .optional()
    .describe(
      "Where fetched schemas, the composed graph and rotated refresh tokens are kept. Default: `$WEFT_CACHE_DIR`, or `weft` in the user's cache folder.",
    ),
});

const SIGNATURES = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384', 'ES512', 'EdDSA'] as const;

const login = section({
  clientId: text.describe("The id of weft's pages at the issuer. Their redirect URL is `<public URL>/login/callback`."),
  clientSecret: text.optional().describe('Their secret. A public client has none.'),
  clientAuth: z.enum(['basic', 'body']).default('basic').describe('How the client id and secret are sent.'),
  scopes: strings.default(['openid']).describe('The scopes to ask for.'),
  claim: z.string().min(1).default('sub').describe('The claim of the ID token that says who the person is.'),
  callerClaim: z
    .string()
    .min(1)
    .optional()
    .describe("The claim of a caller's access token that has the same value. Default: as `claim`."),
});

const auth = section({
  issuer: httpUrl.optional().describe('The authorization server whose JWTs are accepted.'),
  audience: z
    .string()
    .min(1)
    .optional()
    .describe("What a token's `audienceClaim` must hold: the public URL of `/mcp`, or the issuer's own id for weft."),
  audienceClaim: z.string().min(1).default('aud').describe('The claim that must hold `audience`.'),
  scopeClaims: strings
    .default(['scope', 'scp'])
    .describe('The claims that hold scopes, as a list or as text with spaces. `a.b` reaches into an object.'),
  leeway: duration.prefault('30s').describe("How far the issuer's clock may differ, for a token's `exp` and `nbf`."),
  jwks: httpUrl.optional().describe("The issuer's keys. Default: discovered from the issuer."),
  algorithms: z
    .array(z.enum(SIGNATURES))
    .default([...SIGNATURES])
    .describe('The accepted signature algorithms.'),
  apiKeys: z
    .array(
      section({
        name: z.string().min(1).describe('The caller, as logs name it.'),
        key: z
          .string()
          .min(16, 'must be at least 16 characters long')
          .describe('Sent as a bearer token, or in `x-api-key`.'),
        scopes: strings.default([]).describe('What this caller holds.'),
      }),
    )
    .default([])
    .describe('Static keys.'),
  scopes: z
    .record(z.string(), strings)
    .default({})
    .describe('`Type.field` globs, and tool names, to the scopes that a caller must all hold.'),
  stdioScopes: strings
    .default([])
    .describe('What the caller holds on stdio and in `weft call`, where there is no token.'),
  login: login.optional().describe("Signs people in at the issuer, on weft's pages for approvals and accounts."),
}).superRefine(({ issuer, audience, apiKeys, login: pages }, context) => {
  if (pages && !issuer) context.addIssue({ code: 'custom', message: 'needs auth.issuer', path: ['login'] });
  if (!issuer && apiKeys.length === 0) context.addIssue('needs an issuer or apiKeys');
  if (issuer && !audience) context.addIssue('needs an audience, or tokens meant for other services would pass');
});

// QuickJS starts with the first, and can address no more than the second.
const LEAST_SCRIPT_MEMORY = 16 * 1024 ** 2;
const MOST_SCRIPT_MEMORY = 2 * 1024 ** 3;

const limits = section({
  bodySize: size.prefault('4mb').describe('The largest request body.'),
  operationSize: size.prefault('256kb').describe('The text of an ad hoc operation. Long values belong in variables.'),
  operationTokens: integer(1).default(10_000).describe('Lexical tokens in an ad hoc operation.'),
  depth: integer(1, 200).default(20).describe('Nested fields in an ad hoc operation.'),
  aliases: integer(0).default(100).describe('Aliases in an ad hoc operation, with fragments spread.'),
  fields: integer(1).default(2000).describe('Fields in an ad hoc operation, with fragments spread.'),
  upstreamCalls: integer(1).default(1000).describe('Backend requests for one call.'),
  linkedSize: size.prefault('4mb').describe('What links may add to one result, with every repeat counted.'),
  resultSize: size
    .optional()
    .describe(
      'One result as JSON, before it is cut to the token budget. Default: 48mb, or half again the largest `maxResponseSize` if that is more.',
    ),
  memory: size
    .optional()
    .describe("What all calls in flight may hold together, by estimate. Default: two fifths of Node's heap limit."),
  nesting: integer(16, DEEPEST_JSON)
    .default(500)
    .describe("Lists and objects inside each other, in a request and in a backend's answer."),
  time: duration.prefault('60s').describe('The total time of one call. 0 is no limit.'),
  planTime: duration
    .prefault('1s')
    .describe(
      'The processor time for planning one operation that joins sources. Other calls wait meanwhile. 0 is no limit.',
    ),
  scriptTime: duration
    .prefault('5s')
    .describe('How long the scripts of one call may compute. Waiting for backends does not count. 0 is no limit.'),
  scriptMemory: size
    .prefault('64mb')
    .refine((bytes) => bytes >= LEAST_SCRIPT_MEMORY && bytes <= MOST_SCRIPT_MEMORY, 'must be from 16mb to 2gb')
    .describe('The memory of the scripts of one call. What a script returns or sends may be an eighth of it.'),
  searchLength: integer(1).default(1000).describe('Characters in a search text.'),
  rate: section({
    calls: integer(0)
      .optional()
      .describe(
        'Calls by one caller in a window, on all replicas together. 0 is no limit. Default: 6000 with `auth`, and else 0, since callers can then be told apart only by their address.',
      ),
    per: duration
      .prefault('1m')
      .refine((ms) => ms > 0, 'must be longer than 0')
      .describe('The window.'),
  })
    .prefault({})
    .describe('The rate for each caller.'),
});

const server = section({
  host: z.string().min(1).default('127.0.0.1').describe('The address to bind.'),
  port: integer(0, 65535).default(4000).describe('The port. 0 takes a free one.'),
  publicUrl: httpUrl
    .optional()
    .describe(
      "Where people's browsers reach weft, for its links. Default: `auth.audience` without its `/mcp`, or else where the request came in.",
    ),
  allowedHosts: strings
    .default([])
    .describe('Globs of `Host` names accepted besides loopback and the hosts of `publicUrl` and `auth.audience`.'),
  cors: strings.default([]).describe('Globs of the origins whose pages may call weft.'),
  allowUnauthenticated: flag.default(false).describe('Says that binding beyond loopback without `auth` is meant.'),
  console: flag.optional().describe('Serves the console at `/`. Default: only on loopback.'),
  watch: flag.default(true).describe('Reloads when the config or a file that it names changes.'),
  drain: duration.prefault('20s').describe('How long a stop waits for calls in flight.'),
});

const audit = section({
  values: flag
    .default(false)
    .describe("Adds each write's arguments to its log line, without what looks like a secret."),
  scopes: strings
    .optional()
    .describe(
      "A caller with all of these sees everybody's recent writes in the console. Default: each sees their own.",
    ),
});

// An empty one is skipped, so that an earlier secret can come from a variable that is mostly unset.
const secret = listOf(text.refine((value) => value === '' || value.length >= 16, 'must be at least 16 characters long'))
  .transform((secrets) => secrets.filter((value) => value !== ''))
  .default([]);

const pluginObject = z.custom<object>(
  (value) => typeof value === 'object' && value !== null,
  'must be the path of a module',
);

/** The keys of weft.yaml besides `sources`, whose keys depend on the kinds of source. */
export const topLevelKeys = {
  links: z
    .record(z.string().regex(/^\w+\.[A-Za-z_]\w*$/, 'must be written Type.newField'), link)
    .default({})
    .describe('New fields that join sources, by `Type.newField`.'),
  descriptions: z
    .record(z.string(), z.string())
    .default({})
    .describe('Replaces descriptions, by `Type`, `Type.field` or `Type.field(argument:)`.'),
  hide: strings.default([]).describe('`Type.field` globs that nobody can see or select. Links can still use them.'),
  synonyms: z
    .array(z.array(z.string().trim().min(1)).min(2, 'needs at least two words that mean the same'))
    .default([])
    .describe('Groups of words or phrases that mean the same to `search`, as `[[song, track], [ticket, issue]]`.'),
  operations: strings
    .optional()
    .describe('Folders, files and persisted-query manifests. Default: `./operations`, if it exists.'),
  prompts: z.string().optional().describe('A folder of Markdown prompts. Default: `./prompts`, if it exists.'),
  apps: z.string().optional().describe('A folder of MCP Apps. Default: `./apps`, if it exists.'),
  tools: toolsSchema.prefault({}).describe('What agents are offered.'),
  cache: cache.prefault({}).describe('The response cache and the store behind it.'),
  auth: auth.optional().describe('Who may call. Absent: callers are not checked here.'),
  secret: secret.describe(
    'Encrypts stored credentials and approvals, and is the same on all replicas. In a list, the first encrypts and the others still decrypt.',
  ),
  audit: audit.prefault({}).describe('The record of writes.'),
  limits: limits.prefault({}).describe('What one call may cost.'),
  plugins: z
    .array(z.union([z.string(), pluginObject], { error: 'must be the path of a module' }))
    .default([])
    .describe('Modules with hooks. In the library, also the hook objects themselves.'),
  server: server.prefault({}).describe('The HTTP server.'),
};

/** What a config file says, checked and with its defaults. Durations are in milliseconds, and sizes in bytes. */
export interface Settings extends z.output<z.ZodObject<typeof topLevelKeys>> {
  sources: Record<string, SourceConfig>;
}

export interface Config extends Settings {
  /** Paths are relative to this folder. */
  dir: string;
  file?: string;
  /** Where a key stands, for a message: `weft.yaml:12`. */
  locate(...path: PropertyKey[]): string;
  /** What the environment's variables have put under a key. */
  variablesIn(...path: PropertyKey[]): string[];
}

export type LinkConfig = z.output<typeof link>;
export type AuthConfig = z.output<typeof auth>;
export type CacheConfig = z.output<typeof cache>;
export type Limits = z.output<typeof limits>;
