import type { GraphQLSchema } from 'graphql';
import { z } from 'zod';
import {
  duration,
  flag,
  headerName,
  headerValue,
  httpUrl,
  integer,
  listOf,
  section,
  size,
  strings,
  text,
} from './values.js';

export const REST_METHODS = ['get', 'post', 'put', 'patch', 'delete'] as const;
const KINDS = ['subgraph', 'graphql', 'openapi', 'rest'] as const;
// These frame the request itself, so a caller's value would corrupt or redirect it.
const NEVER_FORWARDED =
  /^(host|connection|content-(length|type|encoding)|transfer-encoding|upgrade|te|expect|keep-alive|accept-encoding)$/;

const graphqlName = z.string().regex(/^(?!__)[A-Za-z_]\w*$/, 'must be letters, digits and _, and start with a letter');

const restPath = z.string().regex(/^\//, 'must start with /').optional();

const restOperation = section({
  get: restPath.describe('The path of a read. `{name}` is an argument, in the path or after `?`.'),
  post: restPath.describe('The path of a write.'),
  put: restPath.describe('The path of a write.'),
  patch: restPath.describe('The path of a write.'),
  delete: restPath.describe('The path of a destructive write.'),
  sample: z.string().optional().describe('A JSON file with a typical answer. Without it the field is of type `JSON`.'),
  input: z.string().optional().describe('A JSON file with a typical request body.'),
  type: graphqlName.optional().describe("The name of the answer's object type, or of a list's item."),
  description: z.string().optional().describe('What the field does, for the model.'),
}).refine(
  (operation) => REST_METHODS.filter((method) => operation[method]).length === 1,
  `needs exactly one of ${REST_METHODS.join(', ')}`,
);

const oauth = section({
  tokenUrl: httpUrl.describe("The authorization server's token endpoint."),
  clientId: text.describe("weft's client id."),
  clientSecret: text.describe("weft's client secret."),
  grant: z
    .enum(['client_credentials', 'token_exchange'])
    .default('client_credentials')
    .describe("One token for weft itself, or one for each caller in exchange for the caller's own (RFC 8693)."),
  clientAuth: z.enum(['basic', 'body']).default('basic').describe('How the client id and secret are sent.'),
  scopes: strings.optional().describe('The scopes to ask for.'),
  audience: z.string().optional().describe('The `audience` to ask for.'),
  resource: z.string().optional().describe('The `resource` to ask for.'),
});

const executableSchema = z.custom<GraphQLSchema>(
  (value) => typeof (value as GraphQLSchema | undefined)?.getTypeMap === 'function',
  'must be a path, SDL text or a GraphQLSchema',
);

export const sourceSchema = section({
  subgraph: httpUrl.optional().describe('The URL of an Apollo Federation subgraph.'),
  graphql: httpUrl.optional().describe('The URL of any GraphQL endpoint.'),
  openapi: z.string().optional().describe('The path or URL of a Swagger 2.0 or OpenAPI 3 document.'),
  rest: z.record(graphqlName, restOperation).optional().describe('Fields of a REST API that has no document.'),
  schema: z
    .union([z.string(), executableSchema], { error: 'must be a path, SDL text or a GraphQLSchema' })
    .optional()
    .describe(
      'SDL or introspection JSON (a path, a URL or the text), in place of asking the endpoint. In the library, a `GraphQLSchema` that runs in process.',
    ),
  url: httpUrl
    .optional()
    .describe("The base URL of a REST API. It replaces the document's first server, base path included."),
  description: z.string().optional().describe("A few words for the server's instructions."),
  include: strings.optional().describe('Globs over root field names: keep only these.'),
  exclude: strings.optional().describe('Globs over root field names: leave these out.'),
  prefix: graphqlName.optional().describe('Put in front of every type and root field of this source.'),
  headers: z.record(headerName, headerValue).default({}).describe('Sent with every request.'),
  query: z.record(z.string(), text).default({}).describe('Added to every query string.'),
  basic: section({ username: text.describe('The user.'), password: text.describe('The password.') })
    .optional()
    .describe('HTTP basic credentials.'),
  oauth: oauth.optional().describe('A bearer token from an authorization server, renewed as it expires.'),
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
  remoteRefs: flag.default(false).describe("Lets an OpenAPI document's `$ref`s be fetched from other origins."),
  websocket: z
    .string()
    .regex(/^wss?:\/\//, 'must start with ws:// or wss://')
    .optional()
    .describe("The `graphql-ws` URL for subscriptions. Default: the endpoint's."),
  poll: duration.prefault(0).describe('How often a remote schema is fetched again. 0 is never.'),
  cache: section({
    ttl: duration.optional().describe('Replaces `cache.ttl` for this source.'),
    public: flag.default(false).describe('Its answers are the same for every caller, so callers share entries.'),
  })
    .prefault({})
    .describe('Caching of what is read from this source.'),
}).superRefine(
  (source, context) => {
    const complain = (message: string, ...path: string[]): void => context.addIssue({ code: 'custom', message, path });
    const kinds = KINDS.filter((kind) => source[kind] !== undefined);
    if (kinds.length > 1) complain(`has both ${kinds.join(' and ')}. Make each a source of its own`);
    if (kinds.length === 0 && typeof source.schema !== 'object') complain(`needs one of ${KINDS.join(', ')}`);
    if (source.rest && source.url === undefined) complain('needs a url, the base of its paths');
    if (source.url && (source.graphql || source.subgraph))
      complain('is for openapi and rest sources. Remove it', 'url');
    if (source.schema && (source.openapi || source.rest))
      complain('is for graphql and subgraph sources. Remove it', 'schema');
    if (source.basic && source.oauth) complain('has both basic and oauth. Keep one');
  },
  { when: ({ value }) => typeof value === 'object' && value !== null },
);

export type SourceConfig = z.output<typeof sourceSchema>;
export type RestOperationConfig = z.output<typeof restOperation>;
export type OAuthConfig = z.output<typeof oauth>;
