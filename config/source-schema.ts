import { z } from 'zod';
import { loginSchema, oauthSchema, personalSchema } from './credential-schema.js';
import {
  duration,
  flag,
  graphqlName,
  headerName,
  headerValue,
  integer,
  listOf,
  section,
  size,
  strings,
  text,
} from './values.js';

// These frame the request itself, so a caller's value would corrupt or redirect it.
const NEVER_FORWARDED =
  /^(host|connection|content-(length|type|encoding)|transfer-encoding|upgrade|te|expect|keep-alive|accept-encoding)$/;

/** The keys that a source of any kind has. Each kind adds its own. */
export const commonSourceKeys = {
  description: z.string().optional().describe("A few words for the server's instructions."),
  include: strings.optional().describe('Globs over root field names, or `tag:<glob>`: keep only these.'),
  exclude: strings.optional().describe('Globs over root field names, or `tag:<glob>`: leave these out.'),
  directives: strings
    .optional()
    .describe("Globs over a GraphQL source's executable directives: callers may use only these. Default: all."),
  prefix: graphqlName.optional().describe('Put in front of every type and root field of this source.'),
  fixed: z
    .record(z.string(), z.unknown())
    .default({})
    .describe('Arguments, by name, that are filled in with these values on every field, and not offered.'),
  headers: z.record(headerName, headerValue).default({}).describe('Sent with every request.'),
  query: z.record(z.string(), text).default({}).describe('Added to every query string.'),
  basic: section({ username: text.describe('The user.'), password: text.describe('The password.') })
    .optional()
    .describe('HTTP basic credentials.'),
  oauth: oauthSchema.optional().describe('A bearer token from an authorization server, renewed as it expires.'),
  login: loginSchema.optional().describe('A call of the API that gives a token. It is repeated when the token lapses.'),
  personal: personalSchema.optional().describe("Each person's own key, which they give to weft and never to the chat."),
  forward: listOf(
    headerName.refine((name) => !NEVER_FORWARDED.test(name), 'frames the request and cannot be forwarded'),
  )
    .default([])
    .describe('Caller headers that this source, and only it, receives.'),
  claims: z
    .record(headerName, z.string())
    .default({})
    .describe("Headers filled from the caller's verified claims: header name to claim."),
  timeout: duration.prefault('30s').describe('The limit for one request. 0 leaves only `limits.time`.'),
  retries: integer(0, 10).default(2).describe('Further tries of a request that is safe to repeat.'),
  concurrency: integer(1).default(64).describe('Requests in flight at once; others wait.'),
  breaker: section({
    failures: integer(0).default(10).describe('Failed requests in a row that open the circuit. 0 turns it off.'),
    reset: duration.prefault('5s').describe('How long requests fail at once before one is let through.'),
  })
    .prefault({})
    .describe('The circuit breaker.'),
  maxResponseSize: size.prefault('32mb').describe('The largest answer, after decompression.'),
  ca: z.string().optional().describe('A PEM file with further certificate authorities to trust.'),
  cert: z.string().optional().describe('A PEM file with a client certificate, for mutual TLS.'),
  key: z.string().optional().describe("A PEM file with that certificate's private key. Default: the `cert` file."),
  passphrase: text.optional().describe('Opens an encrypted `key`.'),
  poll: duration.prefault(0).describe('How often a remote schema is fetched again. 0 is never.'),
  cache: section({
    ttl: duration.optional().describe('Replaces `cache.ttl` for this source.'),
    public: flag.default(false).describe('Its answers are the same for every caller, so callers share entries.'),
  })
    .prefault({})
    .describe('Caching of what is read from this source.'),
};

export type SourceConfig = z.output<z.ZodObject<typeof commonSourceKeys>>;

/** Whether each person calls this source with an account of their own. */
export function isPersonal({ personal, oauth }: Pick<SourceConfig, 'personal' | 'oauth'>): boolean {
  return personal !== undefined || oauth?.grant === 'authorization_code';
}
